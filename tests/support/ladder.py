"""The checks that every component gets, whatever its physics."""

import pytest

from cspmodels import Flowsheet, Inlet, Outlet


def alone(component, fixed, **media):
    """A flowsheet of one component. Each keyword names the medium of one of its passages; `medium`, its own."""
    sheet = Flowsheet()
    sheet.add(component)
    for name, medium in media.items():
        sheet.connect(component if name == "medium" else getattr(component, name), medium=medium)
    component.fix(fixed)
    return sheet


def net_inflow(solution, component):
    """The mass and the enthalpy that the streams bring into a component, less what they take out."""
    ports = [(1, port) for port in component._walk(Inlet)] + [(-1, port) for port in component._walk(Outlet)]
    mass = sum(sign * solution[port.m] for sign, port in ports)
    return mass, sum(sign * solution[port.m] * solution[port.h] for sign, port in ports)


def assert_conserves(solution, component, energy_in=0.0):
    """Mass is conserved, and so is energy, given the heat and work that enter other than with the streams."""
    inlets = list(component._walk(Inlet))
    mass, enthalpy = net_inflow(solution, component)
    assert mass == pytest.approx(0, abs=1e-9 * sum(solution[port.m] for port in inlets))
    scale = sum(abs(solution[port.m] * solution[port.h]) for port in inlets) + abs(energy_in)
    assert enthalpy + energy_in == pytest.approx(0, abs=1e-8 * scale)


def assert_derivatives(sheet, results, fixed, rel=1e-5):
    """The exact derivative of each result by each fixed quantity matches a central difference."""
    base = sheet.solve()
    moved = False
    for key in fixed:
        value = base[key]
        step = 1e-5 * (abs(value) or 1)
        sides = []
        for sign in (1, -1):
            sheet.fix({key: value + sign * step})
            sides.append(sheet.solve())
        sheet.restore(base)
        for result in results:
            difference = (sides[0][result] - sides[1][result]) / (2 * step)
            noise = 1e-11 * abs(base[result]) / step
            assert base.derivative(result, key) == pytest.approx(difference, rel=rel, abs=noise), (result, key)
            moved |= abs(difference) > noise
    assert moved, "none of these results depends on any of these quantities"
