"""Level swell: the bubbles of a boiling liquid lift it, and where it reaches the device, that passes both phases."""

from math import pi

import polars as pl

from psvreg.schemas import units
from psvreg.schemas.lists.equipment import VESSEL_KINDS
from psvreg.transforms.equations.two_phase_venting import bubble_speed, heated_flow, swollen_void
from psvreg.transforms.expressions import capped, col, floored, holds, one_of
from psvreg.transforms.fluids.properties import Question
from psvreg.transforms.fluids.words import Asked, FlowBasis
from psvreg.transforms.frames import collect
from psvreg.transforms.frames.reasons import Reason, lacks
from psvreg.transforms.frames.working import CALCULATED, DEFAULT, Step, first_of
from psvreg.transforms.plant.assembly import Plant
from psvreg.transforms.plant.shapes import HEIGHT, IS_UPRIGHT, volume_to
from psvreg.transforms.plant.words import IS_FIRE
from psvreg.transforms.scenarios import boiling_vessel as vessel
from psvreg.transforms.scenarios.item_fluids import with_item

_SLOWEST_BUBBLES, _USUAL_BUBBLES, _MOST_EXPANSION, _VISCOUS = 0.08, 0.12, 1.35, 0.1
_FILL, _SPEED, _FOAMS, _MOST = col("fill"), col("vapour_speed"), col("foams"), col("relieving_pressure")
IS_FIRE_OF_CALM_LIQUID = IS_FIRE & ~_FOAMS
"""API 521 takes it that a pool fire, which boils the liquid at the wall, vents vapour unless the liquid foams."""
_MAY_FOAM = (col("scenario") == "chemical_reaction") & col("foaming").is_null()
_NO_PROPERTIES = Reason(
    "{source} swells to its device as it boils, and {second_source} lacks liquid_density, heat_capacity, latent_heat "
    "or relieving_temperature, which two-phase flow needs"
)
TEST_STEPS = (
    Step("Share that the liquid fills when hot", "φ", col("hot_fill"), units.PERCENT),
    Step(
        "Speed of the vapour through it",
        "j",
        _SPEED,
        units.VELOCITY,
        "over an upright shell's cross-section, or else the mean one",
    ),
    Step(
        "Speed at which bubbles rise",
        "U",
        col("bubbles"),
        units.VELOCITY,
        first_of(
            (vessel.SWELL.is_null(), "a low figure, as its density is not known"),
            otherwise="churn-turbulent, with an estimated surface tension",
        ),
        pl.when(vessel.SWELL.is_null()).then(DEFAULT).otherwise(CALCULATED),
    ),
    Step("Share of vapour in the swollen liquid", "α", col("void"), units.PERCENT, swollen_void.text),
    Step("Share that the swollen liquid fills", "φs", col("swollen"), units.PERCENT, "100·φ/(100 − α)"),
)
FLOW_STEPS = (
    Step("Vapour that boils off", "Wv", col("vapour_load"), units.FLOW),
    *vessel.PROPERTY_STEPS,
    Step(
        "Density of the vessel's contents",
        "ρm",
        vessel.DENSITY,
        units.DENSITY,
        first_of((_FOAMS, "it foams, and so is homogeneous"), otherwise="as if homogeneous"),
    ),
    Step(
        "Rise of the boiling point",
        "ΔT",
        col("by_slope"),
        units.TEMPERATURE_RISE,
        "from the set to the relieving pressure",
    ),
    Step(
        "Relief load",
        "W",
        col("mixed_load"),
        units.FLOW,
        "a homogeneous vessel under constant heat; no source confirms this form",
    ),
    Step(
        "Most that the flux can be",
        "Gm",
        vessel.FLUX,
        units.MASS_FLUX,
        "nine tenths of the equilibrium-rate flux, or the omega method's if lower",
    ),
)


def in_vessels(cases: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """The cases that boil in a vessel with liquid, and whether each `may_reach` its top on the worst figures."""
    level, whole = col("liquid_level"), volume_to(pl.lit(1e9))
    is_share = level.is_null() & (col("liquid_level_basis") == "share")
    rows = with_item(
        cases,
        plant,
        is_vessel=one_of(col("kind"), VESSEL_KINDS) | col("foaming"),
        foaming="foaming",
        item_place="place",
        cold="operating_temperature",
        fill=pl.when(~is_share).then(volume_to(level) / whole),
        is_shut_in=holds(col("blocked_in")) & col("liquid_level_basis").is_null(),
        section=capped(whole / HEIGHT, pl.when(IS_UPRIGHT).then(pi / 4 * col("diameter") ** 2)),
    ).filter("is_vessel", ~holds(_FILL == 0))
    is_trapped = col("is_shut_in") & (col("scenario") == "thermal_expansion")
    rows = rows.with_columns(
        fill=pl.when(is_trapped).then(1.0).otherwise(_FILL),
        vapour_speed=col("load") / col("relief_density") / col("section"),
    )
    is_high = _FILL * _MOST_EXPANSION >= 1 - swollen_void(_SPEED, pl.lit(_SLOWEST_BUBBLES))
    return rows.with_columns(may_reach=is_high | holds(col("foaming")) | _MAY_FOAM | holds(_FILL == 1))


def _with_fill(plan: pl.LazyFrame, plant: Plant) -> pl.LazyFrame:
    """The liquid expands as it warms from its operating temperature."""
    cold = Question(pl.when(col("cold").is_not_null()).then(Asked.LIQUID.lit), _MOST, col("cold"))
    plan = plant.fluids.look_up(plan, cold, ["liquid_density"], "cold_")
    by_coefficient = 1 + col("expansion_coefficient") * (col("boiling_at") - col("cold"))
    grown = pl.coalesce(col("cold_liquid_density") / col("hot_liquid_density"), by_coefficient, 1.0)
    return plan.with_columns(hot_fill=capped(_FILL * floored(grown, 1.0), 1.0))


def swelling(cases: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """For those that `may_reach`: whether each `reaches`, and the `mixed_load` and all that `AS_MIXTURE` reads."""
    rows = vessel.with_opening(cases, plant).rename({"load": "vapour_load"})
    plan = _with_fill(vessel.with_saturation(rows.lazy(), _MOST, col("known_boiling"), plant), plant)
    # What may foam, to a level that is not known, is tried full.
    foam_fill = pl.coalesce("hot_fill", pl.when(_MAY_FOAM).then(1.0))
    plan = plan.with_columns(
        foams=holds(col("foaming")) | (holds(col("thickness") > _VISCOUS) & ~IS_FIRE),
        bubbles=pl.when(vessel.SWELL.is_null())
        .then(_USUAL_BUBBLES)
        .otherwise(bubble_speed(vessel.LIQUID, vessel.VAPOUR)),
        bulk_density=foam_fill * vessel.LIQUID + (1 - foam_fill) * vessel.VAPOUR,
        heat=pl.when(col("flow_basis") == FlowBasis.BOILS)
        .then("heat_input")
        .otherwise(col("vapour_load") * vessel.LATENT),
    ).with_columns(void=swollen_void(_SPEED, col("bubbles")))
    plan = vessel.with_mixture_flux(plan, plant).with_columns(swollen=col("hot_fill") / (1 - col("void")))
    load = heated_flow(col("heat"), vessel.DENSITY, vessel.SWELL, vessel.HEAT * col("by_slope"))
    # Above its critical pressure nothing boils, and the fluid leaves as one phase.
    boils = ~holds(col("boiled_regime") == "supercritical") & ~holds(vessel.LIQUID <= vessel.VAPOUR)
    plan = plan.with_columns(
        mixed_load=load, reaches=boils & (_FOAMS | holds(col("swollen") >= 1) | (col("hot_fill") == 1))
    ).with_columns(
        times=vessel.over_vapour_area(
            col("mixed_load"), col("vapour_load"), col("relief_density"), col("vapour_k"), plant
        ).fill_nan(None)
    )
    gap = pl.coalesce(
        lacks({"liquid_level, diameter or length, which a foaming liquid needs": _FILL.is_null()}, "item_place"),
        _NO_PROPERTIES.where(col("times").is_null(), "item_place", col("fluid_place")),
    )
    counts = holds(col("reaches")) & ~IS_FIRE_OF_CALM_LIQUID
    return collect(
        plan.with_columns(
            is_mixed=counts & holds(col("times") > 1),
            swell_gap=pl.when(counts).then(gap),
            may_foam=_MAY_FOAM & boils & ~counts & (_FILL.is_not_null() | col("times").is_not_null()),
        )
    )
