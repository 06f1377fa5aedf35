"""The segment that each device enters, and the segments that a device with no known place may enter."""

import polars as pl

from psvreg.schemas.register import Register
from psvreg.transforms.expressions import NO_TEXT, col, holds, text_if
from psvreg.transforms.frames import among, attach, fetched, first_by, paired, picked
from psvreg.transforms.frames.index import Index
from psvreg.transforms.parsing.text import name_key, spaced, tag_key, without_brackets
from psvreg.transforms.plant.frames import Segments, Unjoined
from psvreg.transforms.plant.header_tree import names_of
from psvreg.transforms.plant.lookalikes import with_suggestion
from psvreg.transforms.plant.rejector import DID_YOU_MEAN, Rejector

_FILLERS = ["to", "the", "header", "hdr", "system", "line"]
_UNKNOWN = "is no segment of the headers list"
_TWOFOLD = "is both a segment's tag and another's node: give the segments tags of their own"
_ANY_HEADER = (
    r"^(to )?(closed( relief| disposal)?|blow ?down|relief|header|k ?o|knock ?out|kod|fl \d+)( system| header| drum)?$"
)
"""Destinations that say that there is a header, and not which."""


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


def _trunks(devices: pl.DataFrame, segments: Segments) -> pl.DataFrame:
    """For each `last` segment, the highest that all its header's loads pass."""
    legs = segments["next"].drop_nulls()
    is_plain = among(segments["segment"], legs.filter(legs.is_unique())) & ~among(
        segments["segment"], devices["segment"]
    )
    return first_by(segments.filter(~is_plain, col("last").is_not_null()), "last", "depth").select(
        "last", trunk="segment"
    )


def _unjoined(devices: pl.DataFrame, segments: Segments) -> Unjoined:
    """Where a slip of the hand points; else the trunk of each header to its destination; else that of every one."""
    ends = picked(segments, col("next").is_null() & col("problem").is_null(), "segment", "destination_key")
    rows = devices.with_columns(
        fetched(segments, "segment", "last", "ends_at"), destination_key=name_key(col("discharges_to"))
    )
    rows = rows.with_columns(fetched(segments, "ends_at", "is_dead_end", end_meant="meant"))
    is_slip = pl.lit(segments["last"]).gather(col("end_meant")) != col("last")
    rows = rows.with_columns(meant=pl.coalesce("meant", pl.when(is_slip).then("end_meant")))
    by_slip = rows.select("device", segment="meant").drop_nulls()
    is_cut_off = holds(col("is_dead_end") & col("end_meant").is_null())
    is_closed = spaced(col("discharges_to")).str.contains(_ANY_HEADER)
    loose = picked(
        rows,
        col("meant").is_null() & (col("segment").is_null() | is_cut_off),
        *("device", "destination_key"),
        is_anywhere=col("is_lost")
        | holds(is_closed)
        | (is_cut_off & col("destination_key").is_null() & (ends.height == 1)),
    )
    by_destination = _by_destination(loose, devices, ends, segments)
    anywhere = loose.filter("is_anywhere", ~among(loose["device"], by_destination["device"])).join(ends, how="cross")
    at_ends = pl.concat(each.select("device", last="segment") for each in (by_destination, anywhere))
    on_trunks = attach(at_ends, _trunks(devices, segments), "last").select("device", segment="trunk")
    found = pl.concat([by_slip, on_trunks])
    return Unjoined.of(found.filter(segments["last"].gather(found["segment"]).is_not_null()))


def _entered(devices: pl.DataFrame, segments: Segments) -> pl.DataFrame:
    """The `segment` that each names, and whether that name `is_twofold`: one segment's tag and another's node."""
    names = names_of(segments)
    keys = devices.select(
        whole=pl.coalesce("header_key", tag_key(col("discharges_to"))), bare=tag_key(without_brackets(col("header")))
    )
    named = Index(names["key"])
    segment = names["segment"].gather(named.rows(keys["whole"]).fill_null(named.rows(keys["bare"])))
    of_node = Index(segments["from_key"]).rows(keys["whole"])
    # A segment may be named for the node at either end.
    is_elsewhere = (of_node != segment) & (of_node != segments["next"].gather(segment)).fill_null(True)
    is_twofold = (is_elsewhere & segments["is_by_node"].any()).fill_null(False)
    return pl.DataFrame({"segment": segment, "is_twofold": is_twofold}).with_columns(
        pl.when(~is_twofold).then("segment")
    )


def on_headers(
    devices: pl.DataFrame, segments: Segments, rejector: Rejector, register: Register
) -> tuple[pl.DataFrame, Unjoined]:
    """Adds `segment` and `header_problem`."""
    if segments.is_empty():
        return devices.with_columns(segment=pl.lit(None, pl.UInt32), header_problem=NO_TEXT), Unjoined.empty()
    names, bad_cells = names_of(segments), register.rejected_rows.filter(list="psvs", column="header")
    rows = devices[["device", "row", "source", "header", "header_key", "discharges_to"]].hstack(
        _entered(devices, segments)
    )
    rows = rows.with_columns(unknown=pl.when(col("segment").is_null(), ~col("is_twofold")).then("header_key"))
    rejector.note_unknown("psvs", rows.drop_nulls("unknown"), "header", names, _UNKNOWN)
    rows = attach(with_suggestion(rows, "unknown", names), bad_cells.select(row="record", typed="value"), "row")
    is_lost = col("segment").is_null() & pl.coalesce("header", "typed").is_not_null()
    lost = pl.format('its header "{}" ' + _UNKNOWN, pl.coalesce("header", "typed")) + DID_YOU_MEAN.fill_null("")
    lost = pl.when("is_twofold").then(pl.format('its header "{}" ' + _TWOFOLD, "header")).otherwise(lost)
    rows = rows.with_columns(
        *fetched(segments, "segment", "problem"),
        is_lost=holds(is_lost),
        meant=names["segment"].gather(Index(names["item"]).rows(rows["suggestion"])),
    )
    placed = rows.select("segment", header_problem=pl.coalesce("problem", text_if(is_lost, lost)))
    return devices.hstack(placed), _unjoined(rows, segments)
