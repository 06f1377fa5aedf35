"""The headers list as trees, each with its last segment at the root; and what keeps a segment from being solved."""

import numpy as np
import polars as pl

from psvreg.schemas.lists import HEADERS
from psvreg.schemas.settings import Settings
from psvreg.schemas.units import INCH
from psvreg.transforms.equations.standard_sizes import header_pipe_table
from psvreg.transforms.expressions import NO_TEXT, col, holds, lacking, text_if
from psvreg.transforms.frames import among, attach, first_by
from psvreg.transforms.frames.index import Index, Rows, as_series
from psvreg.transforms.parsing.text import folded, name_key
from psvreg.transforms.plant.frames import Segments
from psvreg.transforms.plant.lookalikes import with_suggestion
from psvreg.transforms.plant.rejector import DID_YOU_MEAN, Rejector

_IS_END, _TO = col("next").is_null(), col("to_key")
_NAMED_IN_LOOP = 6
_OPEN_END = "FLARE|VENT|STACK|TIP|ATM|SCRUB|INCIN|OXIDI"
_NAMES_DESTINATION = _TO.str.contains(f"{_OPEN_END}|DRUM")
_LEAST_EXIT, _WIDEST = 0.95, 1.5


def names_of(segments: pl.DataFrame) -> pl.DataFrame:
    """Each `key` that stands for a `segment`, with the `item` as typed: its tag, or else the node at its inlet."""
    names = (segments.select("segment", key=f"{name}_key", item=name) for name in ("tag", "from"))
    return first_by(pl.concat(names).drop_nulls("key"), "key")


def _with_next(rows: pl.DataFrame) -> pl.DataFrame:
    """`to` names nodes where that joins more of the segments."""
    by_tag, by_node = (Index(rows[f"{name}_key"]).rows(rows["to_key"]) for name in ("tag", "from"))
    # Lists without nodes may have a valve or a unit under "from", and a segment may be named for its outlet's node.
    is_by_node = by_node.count() > (by_tag != rows["segment"]).sum()
    # Where pipes and nodes are both numbered, `to` may fit either, and only nodes leave the one end.
    is_by_node |= by_node.count() == rows.height - 1 > 0
    rows = rows.with_columns(next=by_node if is_by_node else by_tag, is_by_node=is_by_node)
    is_own_destination = (
        holds((col("next") == col("segment")) & _NAMES_DESTINATION) & col("exit_pressure").is_not_null()
    )
    return rows.with_columns(pl.when(~is_own_destination).then("next"))


def _with_tips(rows: pl.DataFrame) -> pl.DataFrame:
    """A last row for the tip may give only its pressure. It has no length, and the bore of what leads to it."""
    is_tip = _IS_END & col("tag_key").str.contains("TIP") & col("exit_pressure").is_not_null()
    rows = attach(rows, rows.group_by(segment="next").agg(widest=col("bore").max()).drop_nulls(), "segment")
    return rows.with_columns(
        bore=pl.coalesce("bore", pl.when(is_tip, col("size").is_null(), col("length").is_null()).then("widest")),
        length=pl.coalesce("length", pl.when(is_tip).then(0.0)) + col("fittings_length").fill_null(0.0),
    )


def _followed(following: Rows) -> tuple[Rows, Rows]:
    """Where each ends up and in how many steps, by doubling. What enters a loop ends somewhere on it."""
    end = np.where(following < 0, np.arange(len(following), dtype=np.int32), following)
    steps = (following >= 0).astype(np.int64)
    for _ in range(len(following).bit_length()):
        steps, end = steps + steps[end], end[end]
    return end, np.where(following[end] < 0, steps, -1).astype(np.int32)


def _loop_names(rows: pl.DataFrame, following: Rows, on_loop: Rows) -> pl.Series:
    at = on_loop
    names: list[pl.Series] = []
    for _ in range(_NAMED_IN_LOOP):
        names.append(rows["tag"].gather(at).alias(str(len(names))))
        at = following[at]
    loops = pl.DataFrame(names).select(loop=pl.concat_list(pl.all()).list.unique(maintain_order=True).list.join(" → "))
    return attach(rows[["segment"]], loops.with_columns(segment=as_series(on_loop)), "segment")["loop"]


def _with_ends(rows: pl.DataFrame) -> pl.DataFrame:
    following = rows["next"].cast(pl.Int32).fill_null(-1).to_numpy()
    end, depth = _followed(following)
    on_loop = np.unique(end[depth < 0])
    rows = rows.with_columns(
        last=as_series(np.where(depth < 0, -1, end).astype(np.int32)),
        depth=as_series(depth),
        ends_at=as_series(end),
        loop=_loop_names(rows, following, on_loop),
    )
    return with_suggestion(rows.with_columns(unknown=pl.when(_IS_END).then(_TO)), "unknown", names_of(rows))


def _faults(rows: pl.DataFrame, atmosphere: float) -> list[tuple[str, pl.Expr, pl.Expr]]:
    """Each is a column, the rows in which it is at fault, and why."""
    names = names_of(rows)
    parts = _TO.str.replace_all(r"[,&+/]", ";").str.split(";").list.eval(pl.element().is_in(names["key"].implode()))
    is_split = _IS_END & (parts.list.sum() > 1)
    shares_node = col("is_by_node") & col("from_key").is_not_null() & col("from_key").is_duplicated()

    def shape(key: pl.Expr) -> pl.Expr:
        return folded(key).str.replace_all("[0-9]+", "0")

    # An exit pressure may have been filled down the column, so it does not make a slip of the hand a destination.
    is_like_segment = holds(shape(_TO).is_in(names.select(shape(col("key"))).to_series().implode()))
    has_others = col("exit_pressure").filter(~_IS_END).is_not_null().any() | (_IS_END.sum() > 1)
    is_slip = _TO.str.contains("[0-9]") & (is_like_segment | col("suggestion").is_not_null())
    tags = names.join(rows[["segment", "ends_at"]], on="segment").unique("item")
    is_near_another = col("suggestion").replace_strict(tags["item"], tags["ends_at"], default=None) != col("segment")
    is_near_another &= ~_NAMES_DESTINATION
    is_filled_down = col("exit_pressure").is_in(col("exit_pressure").filter(~_IS_END).implode()) & (_IS_END.sum() > 1)
    is_no_end = holds(is_near_another) | holds(is_filled_down & ~_TO.str.contains(_OPEN_END))
    is_stray = _IS_END & (is_slip & (col("exit_pressure").is_null() | has_others) | is_no_end)
    hint = pl.when(col("suggestion") != col("tag")).then(DID_YOU_MEAN)
    nowhere = pl.concat_str(
        pl.lit('leads nowhere: it is no segment (on the last, name the destination in words, such as "flare")'),
        hint,
        ignore_nulls=True,
    )
    lacks_exit = _IS_END & col("exit_pressure").is_null()
    return [
        ("to", col("loop").is_not_null(), "closes a loop, " + col("loop") + ": a header must be a tree"),
        ("to", is_split, pl.lit("names two segments: a header that divides is not solved")),
        ("from", shares_node, pl.lit("starts two segments: a header that divides is not solved")),
        ("to", is_stray, nowhere),
        (
            "to",
            _IS_END & _TO.is_null() & (lacks_exit | (_IS_END.sum() > 1)),
            pl.lit("is blank, so the segment leads nowhere"),
        ),
        (
            "exit_pressure",
            lacks_exit,
            pl.format('is blank, and "{}" is no segment: the last needs the pressure at its end', "to"),
        ),
        (
            "exit_pressure",
            col("exit_pressure") < atmosphere * _LEAST_EXIT,
            pl.lit("is below atmospheric pressure: is it a gauge pressure?"),
        ),
        (
            "diameter",
            col("diameter") > _WIDEST * col("size") * INCH,
            pl.lit("is far larger than the size in its row: correct one, or leave it blank"),
        ),
        (
            "schedule",
            col("size").is_not_null() & col("bore").is_null(),
            pl.lit("is not made in that size: give diameter"),
        ),
    ]


def _with_problems(rows: pl.DataFrame) -> pl.DataFrame:
    """A segment has the problem of the nearest one downstream that has any."""
    blanks = {"size or diameter": col("bore").is_null(), "length": col("length").is_null()}
    own = rows.select(pl.coalesce("set_aside", lacking(col("source"), blanks))).to_series()
    following = rows["next"].cast(pl.Int32).fill_null(-1).to_numpy()
    nearest, _ = _followed(np.where(own.is_null().to_numpy(), following, -1).astype(np.int32))
    return rows.with_columns(problem=own.gather(nearest))


def _with_runs(rows: pl.DataFrame) -> pl.DataFrame:
    """At a junction the widest leg is the run; of equal ones, that with the longest way behind it."""
    following, reach = rows["next"].cast(pl.Int32).fill_null(-1).to_numpy(), np.zeros(rows.height, np.int64)
    for level in (
        rows[["depth", "segment"]].filter(col("depth") > 0).sort("depth", descending=True).partition_by("depth")
    ):
        own = level["segment"].to_numpy()
        np.maximum.at(reach, following[own], reach[own] + 1)
    legs = rows.with_columns(reach=reach).drop_nulls("next")
    runs = first_by(legs, "next", -col("bore"), -col("reach"), "tag_key")
    return rows.with_columns(is_branch=~among(rows["segment"], runs["segment"]) & ~_IS_END)


def build_segments(headers: pl.DataFrame, rejector: Rejector, settings: Settings) -> Segments:
    if headers.is_empty():
        return Segments.empty()
    rows = headers.with_columns(schedule=HEADERS["schedule"].or_default).with_row_index("segment")
    rows = attach(rows, header_pipe_table(), ["size", "schedule"]).with_columns(bore=pl.coalesce("diameter", "bore"))
    rows = _with_ends(_with_tips(_with_next(rows)))
    for column, is_bad, reason in _faults(rows, settings.atmospheric_pressure):
        bad = rows.with_columns(is_bad=is_bad, why=reason).filter("is_bad", col("set_aside").is_null())
        # A figure is shown as it was typed.
        shown = col(column) if rows.schema[column] == pl.String else NO_TEXT
        blank = text_if(col(column).is_null(), "")
        rows = rejector.reject(
            "headers", rows, bad.with_columns(pl.coalesce(shown, blank).alias(column)), column, col("why")
        )
    meant = Index(names_of(rows)["item"]).rows(rows["suggestion"])
    is_lost = among(rows["row"], rejector.faulty_records("headers", "to")) | (
        col("exit_pressure").is_null() & ~holds(_TO.str.contains(_OPEN_END))
    )
    return Segments.of(
        _with_runs(_with_problems(rows)),
        roughness=col("roughness").fill_null(settings.header.roughness),
        fittings_k=HEADERS["fittings_k"].or_default,
        is_dead_end=holds(col("next") == col("segment")) | (_IS_END & is_lost),
        destination_key=text_if(_IS_END, name_key(col("to"))),
        meant=pl.when(col("set_aside").is_not_null()).then(names_of(rows)["segment"].gather(meant)),
    )
