"""A verdict in words: its reason, what is missing, and what its basis leaves out."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from psvreg.schemas.units import HOUR
from psvreg.transforms.audit.frames import AuditedDevices
from psvreg.transforms.expressions import NO_TEXT, barg, col, figure, holds, joined, text_if
from psvreg.transforms.frames import among, attach, taken
from psvreg.transforms.frames.declared import TEXT, Frame
from psvreg.transforms.frames.reasons import Rows, readings_of
from psvreg.transforms.frames.working import first_of
from psvreg.transforms.plant.assembly import Plant
from psvreg.transforms.plant.words import INPUT_DATA
from psvreg.transforms.sizing.frames import Outcomes
from psvreg.transforms.sizing.words import Status
from psvreg.transforms.tables.case_words import case_reasons
from psvreg.transforms.tables.sentences import Sentences, first_few
from psvreg.transforms.verdicts.frames import Omissions, WorseReadings
from psvreg.transforms.verdicts.verdict import Judgement
from psvreg.transforms.verdicts.words import Grounds, Omission

_NAMED_GAPS, _NAMED_OMISSIONS = 3, 6
_USED, _AIR = figure(100 * col("capacity_used")), figure(col("vent_flow") * HOUR)
_NEEDS = pl.coalesce(
    pl.format("{} needs {} Nm³/h of air, {}% of what its vents pass", "scenario", _AIR, _USED),
    pl.format("{} needs {}% of the installed area", "scenario", _USED),
)
_ALL_SHUT = "no vent is open within the tank's design pressure or vacuum: lower the setting, or its back pressure"
_AT_DESIGN = text_if(
    col("used_at_design") <= 1,
    pl.format(
        '; about {}% if it may relieve at the design pressure, as relief_basis = "design" in settings.toml allows',
        figure(100 * col("used_at_design"), 2),
    ),
)
_GROUNDS: dict[Grounds, pl.Expr | str] = {
    Grounds.SHUT: pl.coalesce(
        text_if(col("vent_flow").is_not_null(), _ALL_SHUT),
        pl.format(
            "it is still shut at {}, the most that the design pressure allows: lower the set pressure",
            barg(col("shut_pressure"), col("atmosphere")),
        ),
    ),
    Grounds.SPARE_TOO_SMALL: pl.format(
        "too small a spare: standing in, {}% of the {} is needed",
        figure(100 * col("stand_in_used")),
        first_of((col("vent_flow").is_null(), "area"), otherwise="capacity"),
    ),
    Grounds.SPARE_IS_SHUT: "this spare is set above the relieving pressure, or too high for any cause but fire",
    Grounds.GAP: col("missing"),
    Grounds.NO_ORIFICE: "no orifice is chosen yet",
    Grounds.PARTNER_HAS_NO_ORIFICE: "a duty device of its system has no orifice yet",
    Grounds.NOTHING_CALCULATED: "no scenario could be calculated",
    Grounds.TOO_SMALL: _NEEDS + _AT_DESIGN.fill_null(""),
    Grounds.LARGE_ENOUGH: _NEEDS,
}
_OMISSIONS: dict[Omission, pl.Expr | str] = {
    Omission.UNDESCRIBED_ITEM: col("item") + ": any other cause, as no list describes the item",
    Omission.NO_ITEM: "any other cause, as no protected item is named",
    Omission.UNPLACED_VALVE: col("item") + ": a control valve with no known place",
    Omission.UNCHECKED_LOAD: pl.format(
        "{}: too little is listed to check the stated {}", "item", col("scenario").str.replace_all("_", " ")
    ),
    Omission.OPEN_CAUSE: pl.format("{}: {}", "item", "scenario"),
    Omission.LIGHT_OVERHEAD: col("item") + ": a much lighter overhead, as it lacks overhead_fluid",
    Omission.DISPLACED_LIQUID: col("item") + ": the liquid that the gas must first push out",
    Omission.CHATTER: col("item") + ": chatter, as its inlet line loses over 10% of its set pressure",
    Omission.UNCOUNTED_INFLOW: col("item") + ": its flow beside the other inflows, as its line lacks normal_flow",
    Omission.TRAY_HOLDUP: col("item") + ": the liquid of its trays in a fire, as it lacks holdup",
    Omission.TAILPIPE: col("item") + ": the loss of its outlet line, as it lacks outlet_length",
    Omission.FIRE_ZONE: col("item") + ": others on its header in the same fire, as it lacks fire_zone",
    Omission.NO_HEADER: col("item") + ": the pressure of the header that it may enter, as it lacks header",
    Omission.HEADER_LOAD: col("item") + ": its load on the same header, which is not known",
    Omission.UNPLACED_LOAD: col("item") + ": its load, which may be on the same header at the same time",
    Omission.UNZONED_NEIGHBOUR: col("item") + ": its load on the same header in the same fire, as it lacks fire_zone",
    Omission.UNKNOWN_SOURCE: col("item") + ": a source whose pressure no list gives",
}


class VerdictWords(Frame):
    """One row for each of the `Devices`, in their order."""

    COLUMNS = {
        **AuditedDevices.some("verdict_reason", "missing"),
        "own_gap": (TEXT, "What is missing beyond its system's cases."),
        "unconsidered": (TEXT, "What a partial basis leaves out."),
    }


def _by_word(column: str, texts: Mapping[Any, pl.Expr | str], present: pl.Series) -> pl.Expr:
    return pl.coalesce(NO_TEXT, *(text_if(col(column) == word, texts[word]) for word in present.unique()))


def _unconsidered(omissions: Omissions) -> pl.DataFrame:
    is_cause = omissions["omission"] == Omission.OPEN_CAUSE
    causes = omissions.filter(is_cause).group_by("system", "omission", "item", maintain_order=True).agg("scenario")
    rows = pl.concat([omissions.filter(~is_cause), causes.with_columns(col("scenario").list.join(", "))])
    entries = rows.select("system", entry=_by_word("omission", _OMISSIONS, rows["omission"]))
    return first_few(entries, _NAMED_OMISSIONS).rename({"text": "unconsidered"})


def _system_gaps(outcomes: Outcomes, sentences: Sentences) -> pl.DataFrame:
    # A row that is set aside is the cause of the gaps that follow from it, so it is named first.
    gaps = outcomes.filter(col("status") == Status.MISSING_DATA).sort(
        col("scenario") != INPUT_DATA, maintain_order=True
    )
    entries = gaps[["system"]].with_columns(entry=case_reasons(gaps, sentences))
    return first_few(entries, _NAMED_GAPS).rename({"text": "system_gap"})


def _doubts(worse: WorseReadings, sentences: Sentences, devices: pl.DataFrame) -> pl.Series:
    """For each device, those that its verdict turns on: its system's, or else its own as a spare."""
    failing = worse.filter(col("used") > 1)
    vented = devices["system"].filter(devices["is_vented"])
    if failing.is_empty():
        return pl.repeat(None, devices.height, dtype=pl.String, eager=True).alias("doubt")
    whole = first_of((pl.lit(among(failing["system"], vented)), "what its vents pass"), otherwise="the installed area")
    needs = pl.format(" ({}, it needs {}% of {})", "reading", figure(100 * col("used"), 3), "whole")
    is_first = pl.struct("system", "spare").is_first_distinct() & col("used").is_finite()
    rows = failing.with_columns(text=sentences.of(failing["doubt"]), reading=readings_of(failing["doubt"]), whole=whole)
    rows = rows.unique(["system", "spare", "text"], keep="first", maintain_order=True)
    rows = rows.with_columns(entry=col("text") + text_if(is_first, needs).fill_null(""))
    of_systems = first_few(rows.filter(col("spare").is_null()), _NAMED_GAPS)
    of_spares = first_few(rows.drop_nulls("spare").with_columns(system="spare"), _NAMED_GAPS)
    devices = attach(devices[["device", "system"]], of_systems, "system")
    devices = attach(devices, of_spares.select(device="system", own="text"), "device")
    return devices.select(doubt=pl.coalesce("text", "own")).to_series()


def word_verdicts(judgement: Judgement, outcomes: Outcomes, sentences: Sentences, plant: Plant) -> VerdictWords:
    verdicts = judgement.verdicts
    systems, devices = plant.places[Rows.SYSTEMS][["system"]], plant.places[Rows.DEVICES]
    for texts in (_unconsidered(judgement.omissions), _system_gaps(outcomes, sentences)):
        systems = attach(systems, texts, "system")
    rows = verdicts.hstack(taken(systems[["unconsidered", "system_gap"]], plant.devices["system"])).with_columns(
        sentences.with_rows(Rows.SYSTEMS, systems)
        .with_rows(Rows.DEVICES, devices.with_columns(_doubts(judgement.worse_readings, sentences, devices)))
        .of(verdicts["own_gap"]),
        atmosphere=plant.atmosphere,
    )
    has_gap = col("own_gap").is_not_null() | col("system_gap").is_not_null()
    is_said = holds(col("own_gap").str.starts_with(col("system_gap")))
    rows = rows.with_columns(missing=text_if(has_gap, joined(col("own_gap"), text_if(~is_said, col("system_gap")))))
    rows = rows.with_columns(own_gap=text_if(~holds(col("own_gap") == col("system_gap")), col("own_gap")))
    return VerdictWords.of(rows, verdict_reason=_by_word("grounds", _GROUNDS, verdicts["grounds"]))
