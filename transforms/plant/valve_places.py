"""Where a control valve feeds, if its row has no `downstream` and its other cells name an item."""

import polars as pl

from psvreg.schemas.register import Source
from psvreg.transforms.expressions import col, holds, joined
from psvreg.transforms.frames import attach, is_blank
from psvreg.transforms.parsing.text import TAG, expand_pairs
from psvreg.transforms.plant.item_names import ItemNames
from psvreg.transforms.plant.protects import tags_in

_LEAVES = (
    rf"(?i:\b(?:from|out of|ex|downstream of)\b\W+(?:[a-z]+ ){{0,3}}?){TAG}|{TAG}(?i: (?:[a-z]+ )?(?:outlet|out"
    r"|discharge|bottoms?|btms|overheads?|ovhd|drain|vent)\b)"
)
_ENTERS = (
    rf"(?i:\b(?:to|into|feeds|feeding|upstream of)\b\W+(?:[a-z]+ ){{0,3}}?){TAG}|{TAG}(?i: (?:[a-z]+ )?(?:inlet"
    r"|feed|supply|blanket\w*|purge|make-?up)\b)"
)
_IS_LEVEL_VALVE = col("tag_key").str.contains(r"(^|[^A-Z])L[DI]{0,2}C?V")
_HOLDS_LEVEL = r"(?i)\b(level|lvl|interface|dump valve|L[DI]{0,2}C?V|LI?C)\b"


def with_level_valves(instruments: pl.DataFrame, source: Source | None) -> pl.DataFrame:
    """Adds `is_level_valve`. The kind is taken as typed, since every control valve's is read as the same."""
    words = [col(name) for name in ("remarks", "note") if not is_blank(instruments[name])]
    if source and "kind" in source.cells:
        words.append(pl.lit(attach(instruments[["row"]], source.cells[["row", "kind"]], "row")["kind"]))
    return instruments.with_columns(
        is_level_valve=holds(pl.any_horizontal(_IS_LEVEL_VALVE, *(each.str.contains(_HOLDS_LEVEL) for each in words)))
    )


def placed(instruments: pl.DataFrame, items: ItemNames) -> pl.DataFrame:
    """Adds the item that each feeds. `may_feed_it` is set where its row names one and no direction."""
    found = (
        items.resolve(expand_pairs(instruments, "downstream"), "downstream")
        .with_columns(may_feed_it=False)
        .with_row_index("order")
    )
    if not found["item_key"].has_nulls():
        return found.drop("order")
    # An index often has one column for the line or the item that an instrument is on.
    is_on_item = items.resolve(found[["line_key"]], "line")["item_key"].is_not_null()
    found = found.with_columns(on_item=pl.when(is_on_item).then("line"))
    said = joined(
        "to " + col("downstream").str.replace_all(rf"\s*(?:[;,&+/\n]|\band\b)\s*({TAG})", "; to $1"),
        pl.when(col("downstream").is_null()).then(joined(col("remarks"), col("note"), col("on_item"))),
    )
    lost = found.filter(col("item_key").is_null(), said.is_not_null())
    if lost.is_empty():
        return found.drop("order", "on_item")
    entering = tags_in(said.str.extract_all(_ENTERS).list.join("; "))
    # A level valve stands on the outlet of the vessel that it is listed with.
    named = pl.when(~holds(_IS_LEVEL_VALVE)).then(
        tags_in(said).list.set_difference(tags_in(said.str.extract_all(_LEAVES).list.join("; ")))
    )
    has_direction = entering.list.len() > 0
    tags = lost.select(
        "order", is_sure=has_direction, downstream=pl.when(has_direction).then(entering).otherwise(named)
    )
    tags = items.resolve(expand_pairs(tags.explode("downstream").drop_nulls("downstream"), "downstream"), "downstream")
    tags = tags.drop_nulls("item_key").unique(["order", "item_key"], maintain_order=True)
    tags = tags.select("order", "item_key", "item", "side_unknown", may_feed_it=holds(~col("is_sure")))
    moved = lost.drop(tags.columns[1:]).join(tags, on="order").select(found.columns)
    return (
        pl.concat([found.join(tags, on="order", how="anti"), moved])
        .sort("order", "item_key", maintain_order=True)
        .drop("order", "on_item")
    )
