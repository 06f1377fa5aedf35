"""What the pressure in a valve's header may leave out."""

import polars as pl

from psvreg.transforms.expressions import col, holds
from psvreg.transforms.frames import among, fetched, first_by, paired, picked, stacked
from psvreg.transforms.frames.reasons import Rows
from psvreg.transforms.plant.assembly import Plant
from psvreg.transforms.plant.bores import has_line
from psvreg.transforms.plant.strays import CARRIES_LOAD
from psvreg.transforms.plant.words import IS_FIRE
from psvreg.transforms.sizing.frames import Outcomes
from psvreg.transforms.sizing.header.cause_names import cause_key
from psvreg.transforms.sizing.header.pressures import Header
from psvreg.transforms.sizing.words import APPLIES
from psvreg.transforms.verdicts.words import Omission


def _of_fires(outcomes: Outcomes, devices: pl.DataFrame, plant: Plant) -> dict[Omission, pl.DataFrame]:
    fires = picked(outcomes, APPLIES & IS_FIRE & (col("scenario") != "fire_liquid_full"), "system", "item_id")
    burning = paired(devices[["system", "last"]].unique(maintain_order=True), fires, "system")
    burning = burning.filter(col("system").n_unique().over("last") > 1)
    zoned = plant.listed_equipment.drop_nulls("fire_zone")
    is_zoned = among(burning["item_id"], zoned["item_id"]) | (
        burning["item_id"].is_null() & among(burning["system"], zoned["system"])
    )
    unzoned = burning.filter(~is_zoned).with_columns(fetched(plant.places[Rows.SYSTEMS], "system", item="system_name"))
    beside = burning.filter(~among(burning["system"], unzoned["system"]))[["system", "last"]]
    return {
        Omission.FIRE_ZONE: unzoned,
        Omission.UNZONED_NEIGHBOUR: paired(beside, first_by(unzoned, "last")[["last", "item"]], "last"),
    }


def _beside_broken_headers(devices: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """One with a loop, or with no exit pressure for the same destination, may be a branch of a sound one."""
    ends = devices.with_columns(fetched(plant.segments, "ends_at", "destination_key", "exit_pressure"))
    is_broken = col("last").is_null() | col("exit_pressure").is_null()
    broken = first_by(ends.filter(is_broken), "ends_at").select(item="psv_tag", leads_to="destination_key")
    pairs = ends.filter(~is_broken)[["system", "destination_key"]].join(broken, how="cross")
    return pairs.filter(~holds(col("leads_to") != col("destination_key")))


def _beside_strays(header: Header, plant: Plant) -> pl.DataFrame:
    """A load of a common cause whose item is in no list, such as a blowdown valve's."""
    is_stray = col("set_aside").is_not_null() & col("item_key").is_null() & CARRIES_LOAD
    strays = picked(plant.links.scenarios, is_stray, "group", "scenario", item=pl.coalesce("target", "source"))
    named = stacked(
        *(strays.select("item", key=cause_key(col(name).cast(pl.String))) for name in ("scenario", "group"))
    )
    causes = paired(header.causes.filter("is_common").select("cause", key=cause_key(col("cause_name"))), named, "key")
    return paired(header.inflows[["cause", "system"]], first_by(causes, "cause"), "cause")


def header_omissions(outcomes: Outcomes, header: Header, plant: Plant) -> dict[Omission, pl.DataFrame]:
    if plant.segments.is_empty():
        return {}
    placed = plant.devices.drop_nulls("segment").with_columns(fetched(plant.segments, "segment", "last", "ends_at"))
    devices = placed.drop_nulls("last")
    is_unsaid = ~has_line("outlet") & pl.coalesce("built_up_back_pressure", "total_back_pressure").is_null()
    loose = plant.devices.filter(among(plant.devices["device"], plant.unjoined["device"]), col("segment").is_null())
    gaps = header.exposures.drop_nulls("gap").select(
        *fetched(header.inflows, "inflow", "system"), *fetched(header.inflows, "gap", "device", "unknown_flow")
    )
    gaps = gaps.with_columns(fetched(plant.places[Rows.DEVICES], "device", item="psv_tag"))
    unplaced = (
        gaps.filter(col("unknown_flow").is_null()),
        _beside_broken_headers(placed, plant),
        _beside_strays(header, plant),
    )
    found = {
        Omission.NO_HEADER: picked(loose, "is_duty", "system", item="psv_tag"),
        Omission.HEADER_LOAD: gaps.drop_nulls("unknown_flow"),
        Omission.UNPLACED_LOAD: pl.concat(rows[["system", "item"]] for rows in unplaced),
        Omission.TAILPIPE: picked(devices, is_unsaid & col("is_duty"), "system", item="psv_tag"),
        **_of_fires(outcomes, devices, plant),
    }
    return {omission: rows[["system", "item"]].unique(maintain_order=True) for omission, rows in found.items()}
