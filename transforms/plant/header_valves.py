"""The segment that each device enters, and the segments that a device with no known place may enter."""

import polars as pl

from psvreg.schemas.register import Register
from psvreg.transforms.expressions import NO_TEXT, col, holds, text_if
from psvreg.transforms.frames import among, attach, fetched, paired, picked
from psvreg.transforms.frames.index import Index
from psvreg.transforms.parsing.text import name_key, spaced, tag_key
from psvreg.transforms.plant.frames import Segments, Unjoined
from psvreg.transforms.plant.header_tree import names_of
from psvreg.transforms.plant.lookalikes import with_suggestion
from psvreg.transforms.plant.rejector import DID_YOU_MEAN, Rejector

_FILLERS = ["to", "the", "header", "hdr", "system", "line"]
_UNKNOWN = "is no segment of the headers list"


def _words(destination: str) -> pl.Expr:
    return spaced(col(destination)).str.split(" ").list.set_difference(pl.lit(_FILLERS))


def _by_destination(loose: pl.DataFrame, devices: pl.DataFrame, ends: pl.DataFrame, segments: Segments) -> pl.DataFrame:
    """A header is named by its end and by its valves' destinations. "HP flare" may be "flare", not "LP flare"."""
    of_valves = devices.select(*fetched(segments, "segment", segment="last"), name=name_key(col("discharges_to")))
    names = pl.concat([ends.rename({"destination_key": "name"}), of_valves.join(ends[["segment"]], on="segment")])
    pairs = loose.select(col("destination_key").unique()).join(names.drop_nulls().unique(), how="cross")
    own, other = _words("destination_key"), _words("name")
    shared = own.list.set_intersection(other).list.len()
    is_same = col("destination_key") == col("name")
    is_alike = (shared > 0) & (shared == pl.min_horizontal(own.list.len(), other.list.len()))
    pairs = pairs.filter(pl.when(is_same.any().over("destination_key")).then(is_same).otherwise(is_alike))
    return paired(loose, pairs[["destination_key", "segment"]].unique().sort("segment"), "destination_key")


def _unjoined(devices: pl.DataFrame, segments: Segments) -> Unjoined:
    """Where a slip of the hand points; else the end of each header to its destination; else the end of every one."""
    ends = picked(segments, col("next").is_null() & col("problem").is_null(), "segment", "destination_key")
    loose = picked(
        devices, col("segment").is_null(), "device", "is_lost", "meant", destination_key=name_key(col("discharges_to"))
    )
    by_slip = loose.select("device", segment="meant").drop_nulls()
    loose = loose.filter(col("meant").is_null())
    by_destination = _by_destination(loose, devices, ends, segments)
    anywhere = loose.filter("is_lost", ~among(loose["device"], by_destination["device"])).join(ends, how="cross")
    cut_off = devices.select("device", *fetched(segments, "segment", "last")).with_columns(
        fetched(segments, "last", segment="meant")
    )
    cut_off = cut_off.filter(pl.lit(segments["last"]).gather(col("segment")) != col("last"))
    found = pl.concat(rows[["device", "segment"]] for rows in (by_slip, by_destination, anywhere, cut_off))
    return Unjoined.of(found.filter(segments["last"].gather(found["segment"]).is_not_null()))


def on_headers(
    devices: pl.DataFrame, segments: Segments, rejector: Rejector, register: Register
) -> tuple[pl.DataFrame, Unjoined]:
    """Adds `segment` and `header_problem`."""
    if segments.is_empty():
        return devices.with_columns(segment=pl.lit(None, pl.UInt32), header_problem=NO_TEXT), Unjoined.empty()
    names, bad_cells = names_of(segments), register.rejected_rows.filter(list="psvs", column="header")
    key = devices.select(pl.coalesce("header_key", tag_key(col("discharges_to")))).to_series()
    rows = devices[["device", "row", "source", "header", "header_key", "discharges_to"]].with_columns(
        segment=names["segment"].gather(Index(names["key"]).rows(key))
    )
    rows = rows.with_columns(unknown=pl.when(col("segment").is_null()).then("header_key"))
    rejector.note_unknown("psvs", rows.drop_nulls("unknown"), "header", names, _UNKNOWN)
    rows = attach(with_suggestion(rows, "unknown", names), bad_cells.select(row="record", typed="value"), "row")
    is_lost = col("segment").is_null() & pl.coalesce("header", "typed").is_not_null()
    lost = pl.format('its header "{}" ' + _UNKNOWN, pl.coalesce("header", "typed")) + DID_YOU_MEAN.fill_null("")
    rows = rows.with_columns(
        *fetched(segments, "segment", "problem"),
        is_lost=holds(is_lost),
        meant=names["segment"].gather(Index(names["item"]).rows(rows["suggestion"])),
    )
    placed = rows.select("segment", header_problem=pl.coalesce("problem", text_if(is_lost, lost)))
    return devices.hstack(placed), _unjoined(rows, segments)
