"""Devices on a header that may stand higher than is calculated, or whose maker's factor is for a lower pressure."""

import polars as pl

from psvreg.transforms.expressions import NO_NUMBER, col, holds
from psvreg.transforms.frames import among, attach, collect, fetched, first_by, picked, stacked
from psvreg.transforms.frames.reasons import Doubt, Rows
from psvreg.transforms.plant.assembly import Plant
from psvreg.transforms.plant.words import ValveType
from psvreg.transforms.sizing.back_pressure import is_beyond_limit
from psvreg.transforms.sizing.governing import Sizing
from psvreg.transforms.sizing.header.pressures import against
from psvreg.transforms.sizing.lines.built_up import size_with_lines
from psvreg.transforms.verdicts.doubted_cases import margins_by
from psvreg.transforms.verdicts.frames import Margins

_NEAR = "{source} is near the back pressure that it stands, and in {second_worse_cause} its header "
_LOAD_MISSING = Doubt(
    _NEAR + "lacks the load of {second_gap_source}", "with each load that is missing at its valves' capacity"
)
_NOT_JOINED = Doubt(
    _NEAR + "may also take the load of {second_gap_source}, which has no known header",
    "with each such load in the header",
)
_CAUSE_OPEN = Doubt(
    _NEAR + "may also take a load of {second_gap_source}: say by its scenario or group whether it does",
    "with each such load in the header",
)
_MAY_APPLY = Doubt(
    _NEAR + "may also take a load of {second_gap_source} that is in doubt: that valve's cases say what settles it",
    "with each such load in the header",
)
_MAY_BE_COMMON = Doubt(
    "{source} has a case that may be part of a utility's failure, in which others raise its header: say by its "
    "scenario or group whether it is",
    "against the header's pressure in that failure",
)
_NO_HEADER = Doubt(
    "{source} lacks a header, and may discharge into one that others raise at the same time",
    "against the pressure of that header's main line",
)
_OTHER_PRESSURE = Doubt(
    "{source} has a kb or kw that may not hold with {second_header} at {second_header_pressure:barg}: give the back "
    "pressure that it is for as total_back_pressure",
    "without the maker's factor",
)


def doubted_headers(sizing: Sizing, plant: Plant) -> Margins:
    if sizing.header.duties.is_empty() and sizing.header.loose.is_empty():
        return Margins.empty()
    header, stated = sizing.header, fetched(plant.places[Rows.DEVICES], "device", stated="back_pressure")
    facts = header.duties.select(
        "duty",
        "place",
        "header_pressure",
        "worse_pressure",
        "gap_is_unjoined",
        "gap_is_supposed",
        is_doubted="gap_is_doubted",
    )
    facts = stacked(facts, header.loose.with_columns(header_pressure="worse_pressure"))
    facts = first_by(facts, "duty", -pl.coalesce("worse_pressure", "header_pressure"), col("place").is_null())
    rows = collect(
        sizing.pairing.described(attach(sizing.sized, facts.rename({"place": "header_place"}), "duty"))
        .with_columns(stated)
        .filter(col("header_pressure").is_not_null(), col("share") > 0, ~col("has_header_problem"))
        .with_columns(has_factor=col("stated_factor").is_not_null())
        .filter(col("has_factor") | ~is_beyond_limit(plant))
        .select(
            *("duty", "case_row", "device", "device_place", "header_place", "gap_is_unjoined", "is_doubted", "share"),
            *("header_pressure", "worse_pressure", "stated", "gap_is_supposed"),
            is_unvouched=col("has_factor") & (col("back_pressure") > col("stated")),
        )
    )
    doubted = picked(rows, col("worse_pressure").is_not_null() | col("is_unvouched"), "device")
    if (rows := rows.filter(among(rows["device"], doubted["device"]))).is_empty():
        return Margins.empty()
    pressure = rows.select(pl.coalesce("worse_pressure", "header_pressure")).to_series()
    trial = against(sizing.pairing.only(rows["duty"]), pressure, plant)
    is_vouched = ~rows["is_unvouched"] & (trial.own["back_pressure"] <= rows["stated"])
    factors = (pl.when(is_vouched).then(name).otherwise(NO_NUMBER) for name in ("kb", "kw"))
    trial = trial.with_own(*collect(trial.described(trial.duties).select(factors)))
    sized, _, _ = size_with_lines(trial, plant)
    is_unrated = (col("valve_type") == ValveType.CONVENTIONAL) & col("stated_factor").is_null() & is_beyond_limit(plant)
    worse = collect(trial.described(sized.sort("duty")).select(passes=pl.when(~is_unrated).then("share")))
    factor, place = (col("share") / col("passes")).fill_null(float("inf")), col("header_place")
    doubt = (
        pl.when(place.is_null(), "is_doubted")
        .then(_MAY_BE_COMMON.at("device_place"))
        .when(place.is_null())
        .then(_NO_HEADER.at("device_place"))
        .when(col("worse_pressure").is_null())
        .then(_OTHER_PRESSURE.at("device_place", place))
        .when("gap_is_supposed")
        .then(_MAY_APPLY.at("device_place", place))
        .when("is_doubted")
        .then(_CAUSE_OPEN.at("device_place", place))
        .when("gap_is_unjoined")
        .then(_NOT_JOINED.at("device_place", place))
        .otherwise(_LOAD_MISSING.at("device_place", place))
    )
    # The outlet line is solved only to within this.
    is_worse = holds(factor > 1 + 1e-4)
    return margins_by(rows.hstack(worse).lazy().filter(is_worse).with_columns(like="device"), ((doubt, factor),))
