"""Small flowsheets that several tests share."""

from cspmodels import POSITIVE, Component, Flowsheet, Variable, der
from cspmodels.components import Heater, Pump, TurbineStage
from cspmodels.media import Water


def simple_cycle(name="", flow=1.0):
    """The README's cycle."""
    plant = Flowsheet(name)
    parts = (
        Pump("pump", efficiency=0.8),
        Heater("boiler"),
        TurbineStage("turbine", efficiency=0.85),
        Heater("condenser"),
    )
    plant.connect(*map(plant.add, parts), "pump", medium=Water())
    plant.fix({"turbine.inlet.p": 1e7, "turbine.inlet.T": 773.15, "turbine.inlet.m": flow})
    plant.fix({"pump.inlet.p": 1e4, "pump.inlet.x": 0.0})
    return plant


class Body(Component):
    """A lump that is heated, and cools to its surroundings."""

    T = Variable("K", nominal=300.0, bounds=POSITIVE)
    capacity = Variable("J/K", default=1e3)
    UA = Variable("W/K", default=10.0)
    heat = Variable("W", default=0.0)
    ambient = Variable("K", default=300.0)
    loss = Variable("W")

    def equations(self):
        yield "loss", self.loss, self.UA * (self.T - self.ambient)
        yield "energy", self.capacity * der(self.T), self.heat - self.loss


def sheet_of(*components):
    sheet = Flowsheet()
    for component in components:
        sheet.add(component)
    return sheet


def equations_in(equations, **variables):
    """A flowsheet of the given variables, and of the equations that a function of it returns as (left, right)."""
    sheet = Flowsheet()
    for name, variable in variables.items():
        sheet.declare(name, variable)
    for number, sides in enumerate(equations(sheet), start=1):
        sheet.equation(f"equation {number}", *sides)
    return sheet
