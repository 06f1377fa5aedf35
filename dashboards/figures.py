"""Stored numbers in the reader's units."""

from dataclasses import dataclass

from psvreg.dashboards.wording import figure
from psvreg.schemas.units import UnitSystem, in_system


@dataclass
class Figures:
    system: UnitSystem = "si"

    def unit(self, si_unit: str) -> str:
        return in_system(0.0, si_unit, self.system)[1]

    def number(self, value: float | None, si_unit: str = "") -> str:
        return "" if value is None else figure(in_system(value, si_unit, self.system)[0])

    def measure(self, value: float | None, si_unit: str) -> str:
        return "" if value is None else f"{self.number(value, si_unit)} {self.unit(si_unit)}".rstrip()
