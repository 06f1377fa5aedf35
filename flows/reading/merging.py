"""One row for each record that stands in several, where those rows agree."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from psvreg.schemas.column import Column, ListSpec
from psvreg.schemas.register import FAULT, OR, TYPED, Source
from psvreg.schemas.settings import Settings
from psvreg.transforms.expressions import col
from psvreg.transforms.parsing.lists import distinct_cells, is_pending, text_of
from psvreg.transforms.parsing.places import AT, PER_SHEET, letters_of, place_column, row_of
from psvreg.transforms.parsing.text import cleaned, tag_key
from psvreg.transforms.parsing.words import parse_words

RECORD = col("record")
"""The first row of the record that a row belongs to."""
IS_FIRST = col("row") == RECORD


def _meanings(cells: pl.Series, column: Column, settings: Settings) -> pl.DataFrame:
    """What each cell of words is read as, so that two spellings of one word do not differ."""
    parsed = parse_words(distinct_cells(cells, column, settings).collect(), column, settings)
    value = col(column.name).cast(pl.String)
    if column.open_ended:
        value = pl.when(value.is_in(list(column.choices))).then(value)
    return parsed.select("cell", meaning=pl.when(col("error").is_null()).then(value), is_bad=col("error").is_not_null())


def _one_cell(rows: pl.DataFrame, column: Column, settings: Settings) -> tuple[pl.DataFrame, pl.DataFrame]:
    """For each record, one cell from those of its rows; and a fault where they contradict each other."""
    name, at = column.name, place_column(column.name)
    filled = rows.filter(text_of(col(name), column, settings).is_not_null()).select(RECORD, at, cell=name)
    faults = pl.DataFrame(schema=FAULT)
    if column.kind in ("quantity", "note", "tags"):
        text = col("cell").unique(maintain_order=True).str.join(OR if column.kind == "quantity" else "; ")
        return filled.group_by(RECORD).agg(text.alias(name), col(at).first()), faults
    if column.kind != "tag" and column.needed is not False:
        filled = filled.join(_meanings(filled["cell"], column, settings), on="cell", maintain_order="left")
        filled = filled.sort(~col("is_bad"), col("meaning").is_null(), maintain_order=True)
        others = filled.filter(col("meaning") != col("meaning").first().over(RECORD)).unique("record", keep="first")
        other = pl.format('"{}" in {}{}', col("cell").str.strip_prefix(TYPED), letters_of(col(at)), row_of(col(at)))
        faults = others.select(
            row=RECORD, column=pl.lit(name), reason="differs from " + other + ", which is of the same tag"
        )
    return filled.group_by(RECORD).agg(col("cell").first().alias(name), col(at).first()), faults


def by_record(cells: pl.DataFrame, columns: Sequence[Column], settings: Settings) -> tuple[pl.DataFrame, pl.DataFrame]:
    """One row for each record, and the faults of putting its rows together."""
    is_repeated = RECORD.is_duplicated()
    repeated, faults = cells.filter(is_repeated), [pl.DataFrame(schema=FAULT)]
    merged = repeated.filter(IS_FIRST)
    for column in (column for column in columns if column.name in cells and repeated.height and column.name != "tag"):
        one, differing = _one_cell(repeated, column, settings)
        if column.must_be_settled is not False:
            pending = repeated.filter(is_pending(col(column.name), column, settings))[one.columns]
            one = pl.concat([one, pending]).unique("record", keep="first")
        merged = merged.drop(one.columns[1:]).join(one, on="record", how="left", maintain_order="left")
        faults.append(differing)
    return pl.concat([cells.filter(~is_repeated), merged], how="diagonal").sort("row"), pl.concat(faults)


def across_sheets(source: Source, spec: ListSpec, settings: Settings) -> Source:
    """For a list whose sheets say different things of one tag, as an instrument index and a valve list do."""
    key, sheet = col("key"), col(AT) // PER_SHEET
    cells = source.cells.with_columns(key=tag_key(cleaned(col("tag"))))
    is_shared = key.is_not_null() & (sheet.n_unique().over(key) == pl.len().over(key))
    cells = cells.with_columns(record=pl.when(is_shared).then(col("row").min().over(key)).otherwise("row"))
    merged, differing = by_record(cells, list(spec.by_name.values()), settings)
    faults = source.faults.join(cells.select("row", RECORD), on="row").select(
        row=RECORD, column="column", reason="reason"
    )
    return replace(source, cells=merged.drop("key", "record"), faults=pl.concat([faults, differing]))
