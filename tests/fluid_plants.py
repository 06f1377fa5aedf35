"""What the tests of real fluids share: small plants at a given relieving pressure, and a reference flux."""

import numpy as np
from CoolProp.CoolProp import PropsSI

from support import Plants

ATMOSPHERE = 101_325
DRUM = {"kind": "vertical_vessel", "fire_area": "30 m2", "liquid_level": "1 m"}
EXCHANGER = {
    "duty": "1000 kW",
    "tube_id": "20 mm",
    "shell_design_pressure": "12 bara",
    "shell_operating_temperature": "35 degC",
    "tube_design_pressure": "100 barg",
    "tube_operating_pressure": "80 bara",
    "tube_operating_temperature": "250 degC",
}
WATER = {"composition": "water", "phase": "liquid"}


def at(bara, **cells):
    return {"set_pressure": f"{bara} bara", "overpressure": 0} | cells


class FluidPlants(Plants):
    def flowing(self, tag, bara, kelvin, psv=None, **fluid):
        stated = {"load": "1 kg/s"} | ({"temperature": f"{kelvin} K"} if kelvin else {})
        return self.add(tag, at(bara, **psv or {}), fluid, scenario=stated)

    def burning(self, tag, bara, composition, **cells):
        return self.add(tag, at(bara), {"composition": composition}, DRUM | cells)

    def failing(self, tag, fluid, upstream, kelvin, bara=12):
        source = {"upstream_pressure": f"{upstream} bara", "upstream_temperature": f"{kelvin} K" if kelvin else ""}
        return self.add(tag, at(bara), fluid, instrument={"kv": 10} | source)

    def calculated(self, tag, scenario=None):
        cases = [case for case in self.outcome.cases(tag, scenario) if case["status"] != "not_applicable"]
        assert [case["status"] for case in cases] == ["calculated"], [case["reason"] for case in cases]
        return cases[0]

    def value(self, tag, symbol, scenario=None):
        return self.outcome.working(self.calculated(tag, scenario))[symbol]["value"]

    def area(self, tag):
        return self.calculated(tag)["required_area_mm2"]


def integrated_flux(fluid, pressure, entropy, outlet=ATMOSPHERE):
    """API 520 Annex B as it is written: the trapezoidal sum of dP/ρ."""
    pressures = np.linspace(pressure, outlet, 2000)
    densities = PropsSI("D", "P", pressures, "S", np.full(2000, entropy), fluid)
    work = np.cumsum(-np.diff(pressures) * 2 / (densities[1:] + densities[:-1]))
    return (densities[1:] * np.sqrt(2 * work)).max()
