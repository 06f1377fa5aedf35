"""Bad cells as users see them, and the rows that they set aside."""

import polars as pl

from psvreg.schemas.register import TYPED, Source

REJECTED = pl.Schema(
    {
        "file": pl.String,
        "row": pl.Int64,
        "column": pl.String,
        "value": pl.String,
        "reason": pl.String,
        "list": pl.String,
        "header": pl.String,
    }
)
_SHOWN_LENGTH = 60


def rejections(list_name: str, source: Source, faults: pl.DataFrame) -> pl.DataFrame:
    """Faults (row, column, reason, and perhaps value) with their file, header and the value as typed."""
    faults = faults.unique(["row", "column", *({"value"} & set(faults.columns))], keep="first", maintain_order=True)
    faulty = [name for name in faults["column"].unique() if name in source.cells.columns]
    typed = pl.coalesce(
        *({"value"} & set(faults.columns)),
        *(pl.when(pl.col("column") == name).then(pl.col(f"typed_{name}")) for name in faulty),
        pl.lit(None, pl.String),
    )
    headers = {header.column: header.text for header in source.headers if header.column}
    cells = source.cells.select("row", *(pl.col(name).alias(f"typed_{name}") for name in faulty))
    return faults.join(cells, on="row", how="left", maintain_order="left").select(
        file=pl.lit(source.file),
        row="row",
        column="column",
        value=typed.str.strip_prefix(TYPED),
        reason="reason",
        list=pl.lit(list_name),
        header=pl.col("column").replace_strict(headers, default=pl.col("column"), return_dtype=pl.String),
    )


def set_aside(frame: pl.DataFrame, rejected: pl.DataFrame) -> pl.DataFrame:
    """Marks the rows of a list that have a rejected cell; `set_aside` then says which and why."""
    if rejected.is_empty():
        return frame
    value = pl.col("value")
    shown = pl.when(value.str.len_chars() > _SHOWN_LENGTH).then(value.str.head(_SHOWN_LENGTH) + "…").otherwise(value)
    cell = pl.concat_str("column", pl.when(value != "").then('"' + shown + '"'), separator=" ", ignore_nulls=True)
    why = rejected.unique("row", keep="first").select(
        "row", _why=pl.format("{} row {} is set aside: {} {}", "file", "row", cell, "reason")
    )
    return (
        frame.join(why, on="row", how="left", maintain_order="left")
        .with_columns(set_aside=pl.coalesce("set_aside", "_why"))
        .drop("_why")
    )
