"""The field's piping, sized for the plant."""

from __future__ import annotations

from cspmodels import Expr, Link
from cspmodels.components import FieldPiping, TroughField
from cspmodels.core.links import Formula
from cspmodels.flowsheets.parameters import Given

#: Each of the piping's variables that is one of the plant's parameters.
_GIVEN = {
    "loops": "loops",
    "loop_flow": "rated_loop_flow",
    "hot_temperature": "outlet_temperature",
    "row_spacing": "row_spacing",
    "collectors": "loop_collectors",
    "receiver_bore": "absorber_inner_diameter",
    "velocity": "pipe_velocity",
    "insulation_factor": "insulation_factor",
}


def size(piping: FieldPiping, given: Given, cold_temperature: Link, field: TroughField) -> None:
    """Size the piping, and give the field its pressure drop, heat loss and thermal mass."""

    def loop(**of: Expr) -> dict[str, Expr]:
        length = of["loop_collectors"] * of["collector_length"]
        return {"loop_length": length, "loop_aperture": length * of["aperture_width"] * of["aperture_share"]}

    names = ("loop_collectors", "collector_length", "aperture_width", "aperture_share")
    piping.fix(Formula(loop, {name: given.links[name] for name in names}).results)
    piping.fix({key: given.links[name] for key, name in _GIVEN.items()} | {"cold_temperature": cold_temperature})
    sized = piping.solve()

    def headers(**of: Expr) -> dict[str, Expr]:
        aperture, mass = of["loops"] * of["loop_aperture"], of["cold_mass"] + of["hot_mass"]
        return {
            "header_mass": mass / aperture,
            "cold_share": of["cold_mass"] / mass,
            "header_loss_coefficient": (of["cold_UA"] + of["hot_UA"]) / aperture,
        }

    found = ("loops", "loop_aperture", "cold_mass", "hot_mass", "cold_UA", "hot_UA")
    field.fix(Formula(headers, {name: sized.link(name) for name in found}).results)
    # The piping's drop has the loops' valves and crossovers in it, which leaves the loop its joints and elbows.
    field.fix({"header_dp": sized.link("piping_dp"), "loop.fittings": sized.link("receiver_fittings")})
