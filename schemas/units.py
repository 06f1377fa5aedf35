"""Dimensions and their units. Inside the program everything is SI and pressures are absolute."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import product
from typing import Literal

UnitSystem = Literal["si", "us"]

STANDARD_ATMOSPHERE = 101_325.0
GAS_CONSTANT = 8314.462618  # J/(kmol·K)
ZERO_CELSIUS = 273.15
BAR = 1e5
HOUR = 3600.0
DAY = 24 * HOUR
INCH = 0.0254
FOOT = 12 * INCH
POUND = 0.45359237
GRAVITY = 9.80665
PSI = POUND * GRAVITY / INCH**2
US_GALLON = 231 * INCH**3
BARREL = 42 * US_GALLON
BTU = 1055.05585262
KILOCALORIE = 4186.8
RANKINE = 5 / 9
WATER_DENSITY = 999.0  # at 60 °F, the reference of specific gravity

# Applied in order to a lower-cased unit, by Python for headers and by polars for cells.
UNIT_SPELLING = (
    (r"[²₂]", "2"),
    (r"³", "3"),
    (r"[µμ]", "u"),
    (r"℃", "c"),
    (r"℉", "f"),
    (r"[”“″]|''", '"'),
    (r"[’′]", "'"),
    (r"\bper\b", "/"),
    (r"degrees?|deg|[°º˚]", ""),
    (r"\b(hours?|hrs?)\b", "h"),
    (r"\blb[sm]\b", "lb"),
    (r"\bsec\b", "s"),
    (r"\bday\b", "d"),
    (r"\bkgs\b ?/", "kg/"),
    (r"[\s.,()\[\]_·*^-]", ""),
    (r"ga(uge)?$", "g"),
    (r"abs(olute)?$", "a"),
)


@lru_cache(maxsize=4096)
def unit_key(text: str) -> str:
    """The form in which two spellings of one unit are equal.

    >>> unit_key("kg/cm² (g)"), unit_key("Deg. F")
    ('kg/cm2g', 'f')
    """
    key = text.lower()
    for pattern, replacement in UNIT_SPELLING:
        key = re.sub(pattern, replacement, key)
    return key


@dataclass(frozen=True)
class Unit:
    """SI value = value × factor + offset. `basis` tells apart units that no factor converts."""

    name: str
    factor: float
    offset: float = 0.0
    basis: str = ""
    also: tuple[str, ...] = ()


def _units(*rows: tuple[str, float], basis: str = "") -> tuple[Unit, ...]:
    """Units from rows of ("name|other spelling|…", factor)."""
    split = [(spellings.split("|"), factor) for spellings, factor in rows]
    return tuple(Unit(names[0], factor, basis=basis, also=tuple(names[1:])) for names, factor in split)


@dataclass(frozen=True, eq=False)
class Dimension:
    """A kind of quantity: the units it is read in, and the one each unit system shows it in."""

    name: str
    units: tuple[Unit, ...]
    si: str
    us: str
    implied: str | None = None
    """The unit of a bare number, where there is only one it can be."""
    bases: Mapping[str, str] = field(default_factory=dict)
    """Where the basis must be kept beside the value: each basis and its SI unit."""

    @cached_property
    def by_key(self) -> dict[str, Unit]:
        return {unit_key(spelling): unit for unit in self.units for spelling in (unit.name, *unit.also)}

    def find(self, spelling: str) -> Unit | None:
        return self.by_key.get(unit_key(spelling))

    @cached_property
    def _by_letters(self) -> dict[str, Unit]:
        return {key.replace("/", ""): unit for key, unit in self.by_key.items() if key}

    def find_in_name(self, suffix: str) -> Unit | None:
        """A unit at the end of a name such as `load_kg_h` or `loadKgPerHr`, where it cannot keep its strokes."""
        return self._by_letters.get(unit_key(re.sub("(?i)hr$", "h", suffix).replace("_", " ")).replace("/", ""))

    def shown_in(self, system: UnitSystem) -> Unit:
        return self.by_key[unit_key(self.si if system == "si" else self.us)]


def is_unit(spelling: str) -> bool:
    return any(dimension.find(spelling) for dimension in (*_SHOWN, VISCOSITY, DURATION))


def from_si(value: float, unit: Unit, atmosphere: float = STANDARD_ATMOSPHERE) -> float:
    """An SI value in `unit`.

    >>> round(from_si(801_325.0, PRESSURE.shown_in("si")), 6)
    7.0
    """
    return (value - unit.offset - (atmosphere if unit.basis == "gauge" else 0.0)) / unit.factor


_PRESSURE_SIZES = (
    ("bar", BAR),
    ("kPa", 1e3),
    ("psi", PSI),
    ("MPa", 1e6),
    ("kg/cm²|kgf/cm²", GRAVITY * 1e4),
    ("mbar", 100.0),
    ("Pa", 1.0),
)


def _pressures(suffix: str, basis: str) -> tuple[Unit, ...]:
    rows = [("|".join(name + suffix for name in names.split("|")), size) for names, size in _PRESSURE_SIZES]
    return _units(*rows, basis=basis)


def _kilomoles(volume: float, temperature: float) -> float:
    return STANDARD_ATMOSPHERE * volume / (GAS_CONSTANT * temperature)


_NORMAL_M3 = _kilomoles(1.0, ZERO_CELSIUS)
_STANDARD_M3 = _kilomoles(1.0, ZERO_CELSIUS + 15)
_STANDARD_FT3 = _kilomoles(FOOT**3, (459.67 + 60) * RANKINE)
_LENGTHS = _units(
    ("m|metre|metres|meter|meters", 1.0),
    ("mm", 1e-3),
    ('in|inch|inches|"', INCH),
    ("ft|feet|foot|'", FOOT),
    ("cm", 1e-2),
    ("km", 1e3),
)
_AREAS = _units(
    ("m²|sq m", 1.0),
    ("mm²|sq mm", 1e-6),
    ("in²|sq in|sq inch|inch²", INCH**2),
    ("ft²|sq ft", FOOT**2),
    ("cm²|sq cm", 1e-4),
)
_HEADS = tuple(
    ("|".join(name + suffix for name in names.split("|") for suffix in ("", "g")), size)
    for names, size in (
        ("mmH2O|mm WC|mm WG|mm Aq|mm WS|mm water", GRAVITY),
        ('inH2O|in WC|in WG|inch WC|inches WC|inch H2O|inches H2O|in water|iwc|"H2O|"WC|"WG', 1e3 * GRAVITY * INCH),
        ("oz/in²|osi|oz/sq in|oz", PSI / 16),
    )
)
"""A tank's pressures, which are never absolute. The water is at 4 °C."""
_ANY_PRESSURE = (
    *_pressures("g", "gauge"),
    *_pressures("a", "absolute"),
    *_units(*_HEADS, basis="gauge"),
    *_pressures("", "unstated"),
)
_DIFFERENCES = (*_pressures("", ""), *_pressures("g", ""), *_pressures("d", ""), *_units(*_HEADS))

PRESSURE = Dimension("pressure", _ANY_PRESSURE, "barg", "psig")
ABSOLUTE_PRESSURE = Dimension("absolute pressure", _ANY_PRESSURE, "bara", "psia")
# Built-up back pressure is customarily written "barg": a rise above the pressure before the valve lifts.
PRESSURE_DIFFERENCE = Dimension("pressure difference", _DIFFERENCES, "bar", "psi")
TANK_PRESSURE = Dimension("pressure difference", _DIFFERENCES, "mbar", "inH2O")
VACUUM = Dimension(
    "vacuum",
    (*(replace(unit, basis="vacuum") for unit in _DIFFERENCES), *_pressures("a", "remaining")),
    "mbar",
    "inH2O",
)
"""How far below atmospheric. It is written with either sign, or as the absolute pressure that remains."""
TEMPERATURE = Dimension(
    "temperature",
    (
        Unit("°C", 1.0, ZERO_CELSIUS, also=("celsius", "oC")),
        Unit("°F", RANKINE, 459.67 * RANKINE, also=("fahrenheit", "oF")),
        *_units(("K|kelvin", 1.0), ("°R|rankine", RANKINE)),
    ),
    "°C",
    "°F",
)
LENGTH = Dimension("length", _LENGTHS, "m", "ft")
LEVEL = Dimension(
    "level",
    (*(replace(unit, basis="height") for unit in _LENGTHS), *_units(("%|percent|pct", 0.01), basis="share")),
    "m",
    "ft",
    bases={"height": "m", "share": "-"},
)
BORE = Dimension("small length", _LENGTHS, "mm", "in")
WALL = Dimension("tube wall", (*_LENGTHS, Unit("BWG", 1.0, basis="bwg")), "mm", "in")
PIPE_SIZE = Dimension(
    "nominal pipe size",
    (*_units(('in|inch|inches|"|NPS|in NPS', 1.0)), *_units(("DN|mm|mm DN", 1.0), basis="dn")),
    "in",
    "in",
)
SURFACE = Dimension("surface", _AREAS, "m²", "ft²")
FLOW_AREA = Dimension("flow area", _AREAS, "mm²", "in²")
VOLUME = Dimension(
    "volume", _units(("L|litre|litres", 1e-3), ("m³", 1.0), ("gal", US_GALLON), ("ft³", FOOT**3)), "L", "gal"
)
TANK_VOLUME = Dimension(
    "volume", (*VOLUME.units, *_units(("bbl|barrels", BARREL), ("US gal|gallons", US_GALLON), ("kL", 1.0))), "m³", "bbl"
)
MASS = Dimension("mass", _units(("kg", 1.0), ("t|tonne|tonnes", 1e3), ("lb", POUND)), "kg", "lb")
FORCE = Dimension("force", _units(("N", 1.0), ("lbf", POUND * GRAVITY)), "N", "lbf")
FLOW = Dimension(
    "flow",
    (
        *_units(
            ("kg/h|kgh", 1 / HOUR),
            ("t/h|tph|tonne/h|tonnes/h|te/h|MT/h", 1e3 / HOUR),
            ("lb/h|pph|#/h", POUND / HOUR),
            ("kg/s", 1.0),
            ("kg/min", 1 / 60),
            ("t/d|tpd", 1e3 / DAY),
            ("lb/s", POUND),
            ("lb/min", POUND / 60),
            ("klb/h|1000 lb/h", 1e3 * POUND / HOUR),
            basis="mass",
        ),
        *_units(
            ("m³/h|Am³/h", 1 / HOUR),
            ("L/min|lpm", 1e-3 / 60),
            ("gpm|US gpm|gal/min|US gal/min", US_GALLON / 60),
            ("m³/s", 1.0),
            ("L/s", 1e-3),
            ("L/h", 1e-3 / HOUR),
            ("bbl/d|bpd", BARREL / DAY),
            ("bbl/h|bph", BARREL / HOUR),
            ("acfm|ft³/min", FOOT**3 / 60),
            basis="volume",
        ),
        *_units(
            ("Nm³/h", _NORMAL_M3 / HOUR),
            ("Sm³/h", _STANDARD_M3 / HOUR),
            ("Sm³/d", _STANDARD_M3 / DAY),
            ("scfm|scf/min", _STANDARD_FT3 / 60),
            ("scfh|scf/h", _STANDARD_FT3 / HOUR),
            ("MMSCFD|MMscf/d", 1e6 * _STANDARD_FT3 / DAY),
            ("kmol/h|kgmol/h", 1 / HOUR),
            ("lbmol/h", POUND / HOUR),
            basis="molar",
        ),
    ),
    "kg/h",
    "lb/h",
    bases={"mass": "kg/s", "volume": "m³/s", "molar": "kmol/s"},
)
VOLUME_FLOW = Dimension("volume flow", tuple(u for u in FLOW.units if u.basis == "volume"), "L/min", "gpm")
MOLAR_FLOW = Dimension("molar flow", tuple(u for u in FLOW.units if u.basis == "molar"), "kmol/h", "lbmol/h")
LIQUID_RATE = Dimension(
    "flow of liquid",
    (
        *VOLUME_FLOW.units,
        *_units(("gal/h|gph", US_GALLON / HOUR), ("m³/d", 1 / DAY), ("m³/min", 1 / 60), basis="volume"),
        *(unit for unit in FLOW.units if unit.basis == "mass"),
    ),
    "m³/h",
    "gpm",
    bases={"volume": "m³/s", "mass": "kg/s"},
)
NORMAL_AIR = 29.0 * _NORMAL_M3
"""kg in a normal cubic metre, with API 2000's molar mass."""
AIR_FLOW = Dimension(
    "flow of air",
    _units(
        ("Nm³/h|Nm³/h air|Nm³/h of air|NCMH|m³(n)/h", 1 / HOUR),
        ("SCFH|scf/h|SCFH air|SCFH of air|CFH|ft³/h", _STANDARD_FT3 / _NORMAL_M3 / HOUR),
        ("MSCFH|kSCFH", 1e3 * _STANDARD_FT3 / _NORMAL_M3 / HOUR),
        ("SCFM|scf/min|SCFM air|CFM", _STANDARD_FT3 / _NORMAL_M3 / 60),
        ("Sm³/h|Sm³/h air", _STANDARD_M3 / _NORMAL_M3 / HOUR),
        # Makers who write no N mean air at 20 °C.
        ("m³/h|m³/h air", ZERO_CELSIUS / (ZERO_CELSIUS + 20) / HOUR),
    ),
    "Nm³/h",
    "SCFH",
)
HEATING_RATE = Dimension(
    "rate of heating",
    _units(("°C/min|K/min", 1 / 60), ("°C/s|K/s", 1.0), ("°F/min", RANKINE / 60), ("°F/s", RANKINE)),
    "°C/min",
    "°F/min",
)
TEMPERATURE_RISE = Dimension("temperature difference", _units(("K", 1.0), ("°R", RANKINE)), "K", "°R")
SPECIFIC_POWER = Dimension(
    "specific power", _units(("W/kg", 1.0), ("Btu/(h lb)", BTU / HOUR / POUND)), "W/kg", "Btu/(h lb)"
)
HEAT_TRANSFER = Dimension(
    "heat transfer coefficient",
    _units(("W/(m² K)|W/m²/K|W/(m² °C)", 1.0), ("Btu/(h ft² °F)|Btu/h/ft²/°F", BTU / HOUR / FOOT**2 / RANKINE)),
    "W/(m² K)",
    "Btu/(h ft² °F)",
)
VELOCITY = Dimension("velocity", _units(("m/s", 1.0), ("ft/s", FOOT)), "m/s", "ft/s")
POWER = Dimension(
    "heat flow",
    _units(
        ("kW", 1e3),
        ("W", 1.0),
        ("MW", 1e6),
        ("Btu/h", BTU / HOUR),
        ("MMBtu/h", 1e6 * BTU / HOUR),
        ("kBtu/h", 1e3 * BTU / HOUR),
        ("kcal/h", KILOCALORIE / HOUR),
        ("Mcal/h", 1e3 * KILOCALORIE / HOUR),
        ("Gcal/h|MMkcal/h", 1e6 * KILOCALORIE / HOUR),
        ("kJ/h", 1e3 / HOUR),
        ("MJ/h", 1e6 / HOUR),
        ("GJ/h", 1e9 / HOUR),
    ),
    "kW",
    "Btu/h",
)
DENSITY = Dimension(
    "density", _units(("kg/m³", 1.0), ("g/cm³|g/mL|g/cc|kg/L", 1e3), ("lb/ft³", POUND / FOOT**3)), "kg/m³", "lb/ft³"
)
HEAT_CAPACITY = Dimension(
    "specific heat",
    _units(
        ("J/(kg K)|J/kg/K|J/(kg °C)|J/kg/°C", 1.0),
        ("kJ/(kg K)|kJ/kg/K|kJ/(kg °C)|kJ/kg/°C", 1e3),
        ("Btu/(lb °F)|Btu/lb/°F|Btu/(lb °R)", BTU / POUND / RANKINE),
        ("kcal/(kg K)|kcal/(kg °C)|kcal/kg/°C", KILOCALORIE),
    ),
    "J/(kg K)",
    "Btu/(lb °F)",
)
SPECIFIC_ENERGY = Dimension(
    "specific energy",
    _units(("kJ/kg", 1e3), ("J/kg", 1.0), ("Btu/lb", BTU / POUND), ("kcal/kg", KILOCALORIE), ("MJ/kg", 1e6)),
    "kJ/kg",
    "Btu/lb",
)
EXPANSION = Dimension(
    "expansion coefficient", _units(("1/K|/K|1/°C|/°C|K-1", 1.0), ("1/°F|/°F|1/°R", 1 / RANKINE)), "1/K", "1/°F"
)
VISCOSITY = Dimension(
    "viscosity",
    (
        *_units(("cP|mPa s|centipoise", 1e-3), ("Pa s", 1.0), ("lb/(ft h)", POUND / FOOT / HOUR), basis="dynamic"),
        *_units(("cSt|mm²/s|centistokes", 1e-6), ("m²/s", 1.0), basis="kinematic"),
        *_units(("SSU|SUS", 1.0), basis="saybolt"),
    ),
    "cP",
    "cP",
    bases={"dynamic": "Pa s", "kinematic": "m²/s"},
)
CONDUCTIVITY = Dimension(
    "thermal conductivity",
    _units(
        ("W/(m K)|W/m/K|W/(m °C)", 1.0),
        ("Btu/(h ft °F)|Btu/h/ft/°F", BTU / HOUR / FOOT / RANKINE),
        ("Btu in/(h ft² °F)", BTU * INCH / HOUR / FOOT**2 / RANKINE),
        ("kcal/(h m °C)", KILOCALORIE / HOUR),
    ),
    "W/(m K)",
    "Btu/(h ft °F)",
)
DURATION = Dimension(
    "duration",
    _units(
        ("years|year|yr|yrs|y", 365.25 * DAY),
        ("months|month|mo|mth|mths", 365.25 * DAY / 12),
        ("weeks|week|wk", 7 * DAY),
        ("days|d", DAY),
    ),
    "years",
    "years",
)
MOLAR_MASS = Dimension(
    "molar mass",
    _units(("kg/kmol|g/mol|lb/lbmol|kg/kgmol|kg/kgmole|lb/lbmole|-", 1.0)),
    "kg/kmol",
    "kg/kmol",
    implied="kg/kmol",
)
PERCENT = Dimension("percentage", _units(("%|percent|pct", 0.01)), "%", "%", implied="%")
FRACTION = Dimension("fraction", _units(("-", 1.0), ("%|percent|pct", 0.01)), "-", "-", implied="-")
NUMBER = Dimension("number", _units(("-", 1.0)), "-", "-", implied="-")
CV = Dimension("Cv", _units(("-|gpm|US gpm", 1.0)), "-", "-", implied="-")
KV = Dimension("Kv", _units(("-|m³/h", 1.0)), "-", "-", implied="-")
_CLASS_SPELLINGS = "|".join(
    " ".join(words)
    for words in product(("-", "ANSI", "ASME"), ("", "class", "cl"), ("", "#", "lb"), ("", "RF", "RTJ", "FF"))
).strip()
FLANGE_CLASS = Dimension("flange class", _units((f"-|{_CLASS_SPELLINGS}", 1.0)), "-", "-", implied="-")
MASS_FLUX = Dimension(
    "mass flux", _units(("kg/(m² s)", 1.0), ("lb/(ft² s)", POUND / FOOT**2)), "kg/(m² s)", "lb/(ft² s)"
)
MOMENTUM_FLUX = Dimension(
    "momentum flux", _units(("Pa|kg/(m s²)", 1.0), ("kPa", 1e3), ("lb/(ft s²)", POUND / FOOT)), "Pa", "lb/(ft s²)"
)

# Birmingham wire gauge: wall thickness in inches.
BWG_INCHES = {
    7: 0.180, 8: 0.165, 9: 0.148, 10: 0.134, 11: 0.120, 12: 0.109, 13: 0.095, 14: 0.083, 15: 0.072,
    16: 0.065, 17: 0.058, 18: 0.049, 19: 0.042, 20: 0.035, 21: 0.032, 22: 0.028, 23: 0.025, 24: 0.022,
}  # fmt: skip
# ISO 6708 DN and the nominal pipe size it stands for.
DN_INCHES = {
    15: 0.5, 20: 0.75, 25: 1.0, 32: 1.25, 40: 1.5, 50: 2.0, 65: 2.5, 80: 3.0, 90: 3.5, 100: 4.0, 125: 5.0,
    150: 6.0, 200: 8.0, 250: 10.0, 300: 12.0, 350: 14.0, 400: 16.0, 450: 18.0, 500: 20.0, 550: 22.0,
    600: 24.0, 650: 26.0, 700: 28.0, 750: 30.0, 800: 32.0, 850: 34.0, 900: 36.0,
}  # fmt: skip
LARGE_DN_INCHES = {25 * size: float(size) for size in (*range(38, 61, 2), 64, 66, 68, 72, 76, 78, 80, 84)}
"""Sizes that only a flare header has."""

_SHOWN = (
    PRESSURE, ABSOLUTE_PRESSURE, PRESSURE_DIFFERENCE, TEMPERATURE, LENGTH, BORE, SURFACE, FLOW_AREA, FLOW,
    VOLUME_FLOW, POWER, DENSITY, HEAT_CAPACITY, SPECIFIC_ENERGY, EXPANSION, CONDUCTIVITY, MASS_FLUX, FORCE,
    MOLAR_FLOW, MOMENTUM_FLUX, TANK_PRESSURE, TANK_VOLUME, LIQUID_RATE, AIR_FLOW, MASS, HEATING_RATE, TEMPERATURE_RISE,
    SPECIFIC_POWER, HEAT_TRANSFER, VELOCITY,
)  # fmt: skip
_BY_SI_UNIT = {dimension.si: dimension for dimension in _SHOWN}


def conversion(stored: str, wanted: str, atmosphere: float = STANDARD_ATMOSPHERE) -> tuple[float, float]:
    """The factor and offset that take a value from a unit of the result tables to another.

    >>> conversion("barg", "kPa(a)")
    (100.0, 101.325)
    """
    dimension = _BY_SI_UNIT[stored]
    source, target = dimension.shown_in("si"), dimension.by_key[unit_key(wanted)]
    zero = source.offset + (atmosphere if source.basis == "gauge" else 0.0)
    return source.factor / target.factor, from_si(zero, target, atmosphere)


US_UNITS = {si: (dimension.us, *conversion(si, dimension.us)) for si, dimension in _BY_SI_UNIT.items()}
"""For each unit of the result tables: its US counterpart, and the factor and offset that lead there."""


def in_system(value: float, si_unit: str, system: UnitSystem) -> tuple[float, str]:
    """A stored result and its unit, as the given unit system shows them.

    >>> value, unit = in_system(100.0, "°C", "us")
    >>> round(value, 6), unit
    (212.0, '°F')
    """
    if system == "si" or si_unit not in US_UNITS:
        return value, si_unit
    name, factor, offset = US_UNITS[si_unit]
    return value * factor + offset, name
