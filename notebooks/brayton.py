"""A receiver of one's own, in a recuperated supercritical CO2 Brayton cycle: solved, and then optimised."""

from cspmodels import POSITIVE, Component, Flowsheet, Inlet, Outlet, Variable, studies
from cspmodels.components import Compressor, Heater, HeatExchanger, TurbineStage
from cspmodels.media import CO2


class Receiver(Component):
    """A grey surface under concentrated sunlight, somewhat hotter than the fluid that leaves it. All is assumed."""

    inlet = Inlet()
    outlet = Outlet()
    flux = Variable("W/m^2", default=3e5)
    area = Variable("m^2", nominal=100, bounds=POSITIVE)
    sunlight = Variable("W", nominal=3e7)

    def equations(self):
        inlet, outlet = self.inlet, self.outlet
        radiated = 0.9 * 5.67e-8 * self.area * ((outlet.T + 50) ** 4 - 300**4)
        yield "mass", outlet.m, inlet.m
        yield "pressure", outlet.p, 0.98 * inlet.p
        yield "sunlight", self.sunlight, self.flux * self.area
        yield "energy", inlet.m * (outlet.h - inlet.h), 0.95 * self.sunlight - radiated


cycle = Flowsheet()
compressor = cycle.add(Compressor("compressor", efficiency=0.89))
recuperator = cycle.add(HeatExchanger("recuperator", sections=16, pinch=10))  # cp is far from steady
receiver = cycle.add(Receiver("receiver"))
turbine = cycle.add(TurbineStage("turbine", efficiency=0.93))
cooler = cycle.add(Heater("cooler"))
cycle.connect(compressor, recuperator.cold, receiver, turbine, recuperator.hot, cooler, compressor, medium=CO2())

# Quantities of the whole cycle: each is a variable and an equation.
net_power = cycle.declare("net_power", Variable("W", nominal=1e7))
efficiency = cycle.declare("efficiency", Variable(nominal=0.3))
cycle.equation("net power", net_power, turbine.power - compressor.power)
cycle.equation("efficiency", efficiency, net_power / receiver.sunlight)

cycle.fix({"compressor.inlet.T": "35 degC", "compressor.inlet.p": "90 bar", "compressor.outlet.p": "250 bar"})
cycle.fix({"turbine.inlet.T": "550 degC", "net_power": "10 MW"})
design = cycle.solve()
print(design, design.exergy(), sep="\n\n")

# A hotter turbine gains efficiency, and a hotter receiver loses it.
ranges = {"turbine.inlet.T": ("450 degC", "790 degC"), "compressor.inlet.p": ("50 bar", "120 bar")}
best = studies.optimize(cycle, maximize="efficiency", vary=ranges)
print(f"\nSunlight to shaft: {design['efficiency']:.1%}, and at best {best.results['efficiency']:.1%}")
print(f"at {best.values['turbine.inlet.T'] - 273.15:.0f} °C and {best.values['compressor.inlet.p'] / 1e5:.1f} bar")
