"""What the words of a stated cause mean on a tank, and on which side of its vents they act."""

import polars as pl

from psvreg.schemas.lists.scenarios import LOSS, NO_VACUUM_CASE, TANK_SCENARIOS
from psvreg.transforms.expressions import col, holds, one_of
from psvreg.transforms.frames import among, any_row, fetched, picked
from psvreg.transforms.parsing.text import spaced
from psvreg.transforms.plant.frames import Equipment, StatedRows, Systems
from psvreg.transforms.plant.tanks import is_tank, is_weak
from psvreg.transforms.plant.words import IS_FIRE, IS_VACUUM, scenario_named

_SAYS_IN, _SAYS_OUT = r"\b(vacuum|under ?pressure|implosion)\b", r"\bover ?pressur"
_STEAM_CONDENSES = r"\bsteam (clean|collaps|sterili)|\bcollaps\w* (of )?steam|^steaming\b|\bsip\b"
_DRAWS_IN = (
    r"\b(rins(e|ing)|cip|cool(ing)? ?down|(sudden|rapid) cooling|rain\w*|thunderstorm|collapse|condensation"
    r"|contraction|emptying|draining|withdrawal|outflow|siphon\w*|pump ?out)\b|" + _SAYS_IN
)
_MAY_DRAW_IN = r"\bloss of (heat|heating|steam)\b|\b(heating|steam|steam supply) (loss|fail|trip)|\b(wash|quench|chill)"
_MAY_PUSH_OUT = rf"\b({LOSS}|block|clos|hot\b)|{_SAYS_OUT}|{NO_VACUUM_CASE}"
"""A loss of condensation, or a blocked outflow, raises the pressure."""
_CLEANS, _COOLS = r"\b(steam|cip\b|sip\b|rins)", r"\b(cold|cool|collaps|condens)"


def with_tank_causes(rows: StatedRows, systems: Systems, equipment: Equipment, atmosphere: float) -> StatedRows:
    """A tank's "fire" is `tank_fire`. On pressure equipment, a tank's causes are no more than the user's words."""
    is_of_tank = one_of(col("scenario"), TANK_SCENARIOS)
    if not systems["is_vented"].any() and not any_row(rows, is_of_tank):
        return rows
    strong = picked(equipment, ~is_tank(atmosphere) & ~is_weak(atmosphere) & col("kind").is_not_null(), "item_id")
    is_vented = fetched(systems, "system", "is_vented")[0]
    is_tank_fire = is_vented & (col("scenario") == "fire_wetted") & ~among(rows["item_id"], strong["item_id"])
    words = rows.select(pl.when(is_vented, ~IS_FIRE).then(spaced(col("scenario_text")))).to_series()

    def has(pattern: str) -> pl.Expr:
        return holds(pl.lit(words).str.contains(pattern))

    says_in, says_out = has(_SAYS_IN) & ~has(f"{_SAYS_OUT}|{NO_VACUUM_CASE}"), has(_SAYS_OUT) & ~has(_SAYS_IN)
    is_own, is_inwards = one_of(col("scenario"), ["user_defined", "thermal_expansion"]), says_in | ~has(_MAY_PUSH_OUT)
    of_steam = (is_own | IS_VACUUM) & has(_STEAM_CONDENSES) & is_inwards
    draws_in = is_own & has(_DRAWS_IN) & is_inwards
    scenario = (
        pl.when(is_tank_fire)
        .then(scenario_named("tank_fire"))
        .when(of_steam)
        .then(scenario_named("steam_out"))
        .when(draws_in)
        .then(scenario_named("tank_inbreathing"))
        .when(~is_vented, is_of_tank)
        .then(scenario_named("user_defined"))
    )
    may_be_reversed = (
        pl.when(IS_VACUUM | of_steam | draws_in)
        .then(
            ~says_in & (has(_SAYS_OUT) | (has(_MAY_PUSH_OUT) & ~has("breath")) | (is_own & has(_CLEANS) & ~has(_COOLS)))
        )
        .otherwise(~says_out & ~is_of_tank & has(f"{_STEAM_CONDENSES}|{_DRAWS_IN}|{_MAY_DRAW_IN}"))
    )
    inwards = (
        pl.when(has(rf"\bsteam|{_STEAM_CONDENSES}"))
        .then(scenario_named("steam_out"))
        .otherwise(scenario_named("tank_inbreathing"))
    )
    return StatedRows.of(
        rows,
        scenario=pl.coalesce(scenario, "scenario"),
        scenario_is_plain=col("scenario_is_plain") & ~of_steam & ~draws_in,
        inward_scenario=pl.when(may_be_reversed).then(inwards),
    )
