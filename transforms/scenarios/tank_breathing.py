"""A tank's normal venting: the liquid that moves, and the gas that the weather warms or cools."""

import polars as pl

from psvreg.schemas import units
from psvreg.schemas.units import STANDARD_ATMOSPHERE, ZERO_CELSIUS
from psvreg.transforms.equations import venting
from psvreg.transforms.expressions import capped, col, floored, holds, text_if
from psvreg.transforms.fluids.properties import Question
from psvreg.transforms.fluids.words import VAPOURS, Asked, FlowBasis, Phase
from psvreg.transforms.frames import attach, collect, picked
from psvreg.transforms.frames.reasons import Doubt, because, lacks
from psvreg.transforms.frames.working import CALCULATED, DEFAULT, LIBRARY, OF_FLUID, SETTING, Step, first_of, origin_of
from psvreg.transforms.plant.assembly import Plant
from psvreg.transforms.scenarios import tank
from psvreg.transforms.scenarios.case import NO_CASES, Derived

VOLATILE = 5e3
"""The vapour pressure above which a liquid drives out twice its volume."""
_LIKE_HEXANE, _COOL, _REFRIGERATED = 20e3, ZERO_CELSIUS + 25, ZERO_CELSIUS - 30
_HOT_DAY, _SAME_FLOW = ZERO_CELSIUS + 40, 1.15
_LOW_FLASH, _LOW_BOILING, _HEXANE_MW, _FAR_LARGER = ZERO_CELSIUS + 37.8, ZERO_CELSIUS + 149, 86.17, 1.3
_T, _VP, _VOLUME, _IN_ANNEX = col("operating_temperature"), col("stored_vapor_pressure"), col("whole"), col("in_annex")
_THICKNESS, _CONDUCTIVITY, _THERMAL = col("insulation_thickness"), col("insulation_conductivity"), col("thermal")
_IS_INSULATED = holds((_THICKNESS > 0) & _CONDUCTIVITY.is_not_null())
_ROOF_MAY_BE_BARE = Doubt("{source} lacks insulated_share, and its roof may be bare", "with only its shell insulated")
_MAY_FILL_FASTER = Doubt("{source} has a fill_rate below the flow of a pump that feeds it", "filled by that pump")
_MAY_EMPTY_FASTER = Doubt(
    "{source} has an empty_rate below the flow of a pump that draws from it", "emptied by that pump"
)
_MAY_BE_LARGER = Doubt(
    "{source} has a volume far below that of its diameter and length: give the whole volume, not the working one",
    "with the volume of its dimensions",
)


# Under enough pressure it is a liquid even where it would boil in the tank, and so has a vapour pressure.
_AS_STORED = Question(
    pl.when(col("vapor_pressure").is_null()).then(Asked.LIQUID.lit), pl.lit(5 * units.BAR), _T.fill_null(_HOT_DAY)
)


def _feed_pressure(plant: Plant) -> pl.DataFrame:
    """For each tank, the vapour pressure of its `feed_fluid`, infinite for a gas."""
    feeds = plant.fluids.described(plant.tanks.lazy().with_columns(fluid_id="feed_fluid_id"))
    feeds = plant.fluids.look_up(feeds, _AS_STORED, ["vapor_pressure", "problem"])
    is_gas = holds(col("fluid_phase") != Phase.LIQUID) | col("lib_problem").is_not_null()
    pressure = pl.when(is_gas).then(float("inf")).otherwise(pl.coalesce("vapor_pressure", "lib_vapor_pressure"))
    return collect(feeds.select(feed_pressure=pressure))


def _largest_pump(plant: Plant, *, draws: bool) -> pl.Expr:
    """For each tank, the volume flow of the largest pump of the line list that feeds it, or that draws from it."""
    is_wanted = (col("kind") == "pump") & (col("is_downstream") == draws)
    pumps = picked(plant.sources, is_wanted, "item_id", "flow", is_mass=holds(col("flow_basis") == FlowBasis.MASS))
    largest = pumps.group_by("item_id").agg(
        mass=col("flow").filter("is_mass").max(), volume=col("flow").filter(~col("is_mass")).max()
    )
    own = attach(plant.tanks[["item_id"]], largest, "item_id")
    return pl.max_horizontal(own["volume"], pl.lit(own["mass"]) / col("stored_density").fill_null(units.WATER_DENSITY))


def _tanks(plant: Plant) -> pl.LazyFrame:
    asked = ["vapor_pressure", "bulk_mw", "liquid_density", "problem"]
    tanks = plant.fluids.look_up(tank.described_tanks(plant), _AS_STORED, asked)
    whole = pl.coalesce("volume", tank.GEOMETRIC_VOLUME)
    is_heated = pl.coalesce(col("heating_temperature") > venting.HOTTEST_IN_ANNEX, col("heat_input").is_not_null())
    is_hot = pl.coalesce(_T > venting.HOTTEST_IN_ANNEX, is_heated)
    in_scope = (whole <= venting.LARGEST_IN_ANNEX) & ~is_hot & ~holds(_THICKNESS > 0)
    return tanks.with_columns(
        whole=whole,
        stored_vapor_pressure=pl.coalesce("vapor_pressure", "lib_vapor_pressure"),
        in_annex=holds(in_scope) & (plant.settings.tanks.method == "annex_a"),
        stored_density=pl.coalesce("liquid_density", "lib_liquid_density"),
        covered=col("insulated_share").fill_null(1.0),
        knows_latitude=plant.settings.latitude is not None,
    ).with_columns(reduction=_reduction(col("covered")))


def _reduction(share: pl.Expr) -> pl.Expr:
    return pl.when(_IS_INSULATED).then(venting.insulation_reduction(_THICKNESS, _CONDUCTIVITY, share)).otherwise(1.0)


def _doubts(exponent: float, pumped: pl.Expr, may_be_faster: Doubt) -> dict[str, pl.Expr]:
    shell = pl.when(tank.IS_STANDING).then(1 - tank.ROOF / tank.SURFACE).otherwise(1.0).fill_null(0.0)
    bare = pl.when(_IS_INSULATED, col("insulated_share").is_null(), shell < 1).then(
        _reduction(shell) / col("reduction")
    )
    ratio = tank.GEOMETRIC_VOLUME / col("volume")
    larger = pl.when(ratio > _FAR_LARGER).then(ratio ** pl.when(_IN_ANNEX).then(1.0).otherwise(exponent))
    faster = pl.when(col("per_liquid") * pumped > _SAME_FLOW * col("moved")).then(
        col("per_liquid") * pumped - col("moved")
    )
    more = ((bare.fill_null(1) * larger.fill_null(1) - 1) * _THERMAL + faster.fill_null(0)) / (_THERMAL + col("moved"))
    return {
        "margin": 1 + more,
        "margin_reason": pl.coalesce(
            may_be_faster.where(faster > 0), _MAY_BE_LARGER.where(larger > 1), _ROOF_MAY_BE_BARE.where(bare > 1)
        ),
    }


def _is_by_mass(rate: str) -> pl.Expr:
    return holds((col(f"{rate}_basis") == "mass") & (col(rate) > 0))


def _by_volume(rate: str) -> pl.Expr:
    return col(rate) / pl.when(_is_by_mass(rate)).then("stored_density").otherwise(1.0)


def _lacks(rate: str, rating: dict[str, pl.Expr]) -> pl.Expr:
    return pl.coalesce(
        lacks({"volume, or diameter and length": _VOLUME.is_null(), rate: col(rate).is_null(), **rating}),
        because(_by_volume(rate).is_null(), f"{{source}} gives {rate} by mass, and its fluid lacks liquid_density"),
    )


def _method() -> pl.Expr:
    return first_of((_IN_ANNEX, "API 2000 Annex A"), otherwise="API 2000 liquid movement and thermal breathing")


def _steps(rate: str, name: str, factor: Step, thermal: pl.Expr, heavy: tuple[Step, ...] = ()) -> tuple[Step, ...]:
    insulated, by_mass = _IS_INSULATED & ~_IN_ANNEX, _is_by_mass(rate)
    return (
        Step("Tank volume", "V", _VOLUME, units.TANK_VOLUME, origin=origin_of(col("volume"), CALCULATED)),
        Step(f"{name} by mass", "Wl", col(rate), units.FLOW, origin=origin_of(col(rate)), where=by_mass),
        Step(
            "Density in the tank",
            "ρ",
            col("stored_density"),
            units.DENSITY,
            origin=origin_of(col("liquid_density"), LIBRARY),
            stated_for=OF_FLUID,
            where=by_mass,
        ),
        Step(
            name,
            "ql",
            _by_volume(rate),
            units.LIQUID_RATE,
            text_if(by_mass, "Wl/ρ"),
            pl.when(by_mass).then(CALCULATED).otherwise(origin_of(col(rate))),
        ),
        Step(
            "Vapour pressure in the tank",
            "Pv",
            _VP,
            units.ABSOLUTE_PRESSURE,
            origin=origin_of(col("vapor_pressure"), LIBRARY),
        ),
        Step("Air for each volume of liquid", "n", col("per_liquid"), formula=col("why_per_liquid")),
        factor,
        Step("Insulation thickness", "δ", _THICKNESS, units.BORE, origin=origin_of(_THICKNESS), where=insulated),
        Step(
            "Insulation conductivity",
            "λi",
            _CONDUCTIVITY,
            units.CONDUCTIVITY,
            origin=origin_of(_CONDUCTIVITY),
            where=insulated,
        ),
        Step(
            "Share insulated",
            "fi",
            col("covered"),
            units.PERCENT,
            origin=origin_of(col("insulated_share")),
            where=insulated,
        ),
        Step(
            "Reduction by insulation",
            "Ri",
            col("reduction"),
            formula=text_if(insulated, venting.insulation_reduction.text),
            origin=pl.when(insulated).then(CALCULATED).otherwise(DEFAULT),
            where=~_IN_ANNEX,
        ),
        Step("Thermal breathing", "qt", _THERMAL, units.AIR_FLOW, thermal),
        *heavy,
        Step(
            "Air to pass",
            "qa",
            col("air_flow"),
            units.AIR_FLOW,
            first_of((col("heaviness") > 1, "fm·(n·ql + qt)"), otherwise="n·ql + qt"),
        ),
        tank.AIR_STEP,
    )


def _climate_step(symbol: str) -> Step:
    is_known = col("knows_latitude")
    why = text_if(~is_known, "no latitude is set, so that below 42°")
    origin = pl.when(is_known).then(SETTING).otherwise(DEFAULT)
    return Step("Factor for the latitude", symbol, col("climate"), formula=why, origin=origin, where=~_IN_ANNEX)


def derive_out(plant: Plant) -> Derived:
    if plant.tanks.is_empty():
        return NO_CASES
    by_flash = pl.coalesce(col("flash_point") < _LOW_FLASH, col("relieving_temperature") < _LOW_BOILING, True)
    is_volatile = pl.when(_IN_ANNEX).then(by_flash | holds(_VP > VOLATILE)).otherwise((_VP > VOLATILE).fill_null(True))
    is_volatile |= col("feed_fluid_id").is_not_null() & ~holds(col("feed_pressure") <= VOLATILE)
    vapour = capped(_VP / STANDARD_ATMOSPHERE, 1.0).fill_null(1.0)
    mw = vapour * pl.coalesce("mw", "lib_bulk_mw", _HEXANE_MW) + (1 - vapour) * venting.AIR_MW
    as_air = floored((mw / venting.AIR_MW * ZERO_CELSIUS / _T).sqrt(), 1.0)
    tanks = (
        _tanks(plant)
        .with_columns(_feed_pressure(plant))
        .with_columns(is_volatile=is_volatile, climate=venting.climate(plant.settings.latitude)[0])
    )
    in_annex = venting.annex_thermal_in(_VOLUME) * pl.when("is_volatile").then(1.0).otherwise(0.6)
    tanks = tanks.with_columns(
        per_liquid=(1 + col("is_volatile")) * pl.when(_IN_ANNEX).then(1.01).otherwise(1.0),
        why_per_liquid=first_of(
            (~col("is_volatile"), "it is not volatile"),
            (_VP.is_null() & ~holds(_IN_ANNEX & col("flash_point").is_not_null()), "it may be volatile"),
            otherwise="it is volatile",
        ),
        thermal=pl.when(_IN_ANNEX)
        .then(in_annex)
        .otherwise(venting.thermal_out(col("climate"), _VOLUME, col("reduction"))),
        heaviness=pl.when(_T > venting.HOTTEST_IN_ANNEX).then(as_air).otherwise(1.0),
    )
    tanks = tanks.with_columns(moved=col("per_liquid") * _by_volume("fill_rate"))
    tanks = tanks.with_columns(air_flow=col("heaviness") * (col("moved") + _THERMAL))
    boils = holds(_VP >= plant.atmosphere) | holds(_T < _REFRIGERATED) | holds(col("fluid_phase").is_in(VAPOURS))
    cases = tank.as_air_cases(
        tanks,
        "tank_outbreathing",
        plant,
        missing=pl.coalesce(
            "fluid_problem",
            _lacks("fill_rate", tank.LACKS_PRESSURE),
            because(boils, "{source} holds what boils or is a gas there: state tank_outbreathing with its boil-off"),
            because(
                col("feed_pressure") >= plant.atmosphere,
                "{source} has a feed_fluid that flashes in it: state tank_outbreathing with that vapour",
            ),
            "lib_problem",
        ),
        load_method=_method(),
        thermal_flow=col("heaviness") * _THERMAL,
        **_doubts(0.9, _largest_pump(plant, draws=False), _MAY_FILL_FASTER),
    )
    heavy = Step(
        "Factor for hot, heavy vapour",
        "fm",
        col("heaviness"),
        formula="as air of the same pressure drop",
        where=col("heaviness") > 1,
    )
    text = first_of((_IN_ANNEX, "from table A.3; 60% of it if not volatile"), otherwise=venting.thermal_out.text)
    return Derived(cases, _steps("fill_rate", "Filling rate", _climate_step("Y"), text, (heavy,)))


def derive_in(plant: Plant) -> Derived:
    if plant.tanks.is_empty():
        return NO_CASES
    _, mild, usual = venting.climate(plant.settings.latitude)
    tanks = _tanks(plant).with_columns(climate=pl.when(_VP <= _LIKE_HEXANE, _T < _COOL).then(mild).otherwise(usual))
    by_climate = venting.thermal_in(col("climate"), _VOLUME, col("reduction"))
    tanks = tanks.with_columns(
        per_liquid=pl.when(_IN_ANNEX).then(0.94).otherwise(1.0),
        why_per_liquid=pl.lit(None, pl.String),
        thermal=pl.when(_IN_ANNEX).then(venting.annex_thermal_in(_VOLUME)).otherwise(by_climate),
        heaviness=1.0,
    )
    tanks = tanks.with_columns(moved=col("per_liquid") * _by_volume("empty_rate"))
    cases = tank.as_air_cases(
        tanks.with_columns(air_flow=col("moved") + _THERMAL),
        "tank_inbreathing",
        plant,
        excluded=tank.STANDS_FULL_VACUUM,
        missing=_lacks("empty_rate", tank.LACKS_VACUUM),
        load_method=_method(),
        thermal_flow=_THERMAL,
        **_doubts(0.7, _largest_pump(plant, draws=True), _MAY_EMPTY_FASTER),
    )
    text = first_of((_IN_ANNEX, "from table A.3"), otherwise=venting.thermal_in.text)
    return Derived(cases, _steps("empty_rate", "Emptying rate", _climate_step("C"), text))
