"""One list from its text to validated SI columns, with every bad cell named."""

import polars as pl

from psvreg.schemas.column import Column, ListSpec
from psvreg.schemas.lists import INSTRUMENTS
from psvreg.schemas.lists.instruments import PASSED_OVER
from psvreg.schemas.register import FAULT, Source
from psvreg.schemas.settings import Settings
from psvreg.schemas.validation import OUT_OF_RANGE, find_faults, outside
from psvreg.transforms.frames import is_blank
from psvreg.transforms.parsing.dates import parse_date
from psvreg.transforms.parsing.orifices import parse_orifice
from psvreg.transforms.parsing.quantities import parse_quantities, to_si
from psvreg.transforms.parsing.rejections import rejections, set_aside
from psvreg.transforms.parsing.text import (
    TEXT,
    cleaned,
    expand_pairs,
    is_error,
    name_key,
    parse_choice,
    parse_flag,
    tag_key,
)

_BOOKKEEPING = {"pair": pl.String, "pair_letter": pl.String, "set_aside": pl.String}


def empty_list(spec: ListSpec) -> pl.DataFrame:
    return pl.DataFrame(schema={"row": pl.Int64, **spec.dtypes, **_BOOKKEEPING})


def _distinct(cells: pl.Series, column: Column) -> pl.LazyFrame:
    cell = pl.col("cell")
    text = cleaned(cell)
    if column.kind == "note":
        text = pl.coalesce(text, pl.when(cell.str.strip_chars() != "").then(cell))
    return (
        cells.alias("cell").to_frame().lazy().group_by("cell").len("count").with_columns(text=text).drop_nulls("text")
    )


def _parse_words(cells: pl.DataFrame, column: Column, settings: Settings) -> pl.DataFrame:
    match column.kind:
        case "choice":
            return parse_choice(cells, column)
        case "flag":
            return parse_flag(cells, column)
        case "date":
            return parse_date(cells, column, settings.input.date_order)
        case "orifice":
            return parse_orifice(cells)
    key = tag_key(TEXT) if column.kind == "tag" else name_key(TEXT)
    keys = [key.alias(name) for name in column.dtypes if name != column.name]
    return cells.with_columns(TEXT.alias(column.name), *keys, error=pl.lit(None, pl.String))


def _parse_distinct(spec: ListSpec, source: Source, settings: Settings) -> dict[str, pl.DataFrame]:
    """For each column in the file, its distinct cells with their values or errors."""
    stated_units = {header.column: header.unit for header in source.headers}
    present = [column for column in spec.columns if column.name in stated_units]
    found = pl.collect_all([_distinct(source.cells[column.name], column) for column in present], engine="in-memory")
    distinct = dict(zip((column.name for column in present), found, strict=True))
    quantities = [
        (column, stated_units[column.name] or settings.default_unit(spec.name, column.name), distinct[column.name])
        for column in present
        if column.kind == "quantity"
    ]
    parsed = parse_quantities(quantities, source.point_is_decimal, settings)
    for column in present:
        cells = parsed[column.name] if column.name in parsed else _parse_words(distinct[column.name], column, settings)
        if column.kind != "note":
            broken = pl.lit("is a spreadsheet error, not a value")
            cells = cells.with_columns(error=pl.when(is_error(TEXT)).then(broken).otherwise("error"))
        parsed[column.name] = cells
    return parsed


def _likely_unit(
    faults: pl.DataFrame, frame: pl.DataFrame, column: Column, typed: pl.DataFrame, settings: Settings
) -> pl.DataFrame:
    """Adds, to each value out of range, the first unit in which its number would be plausible."""
    assert column.dimension is not None
    rows = frame[faults["index"]].join(typed, on="row", how="left", maintain_order="left")
    likely = pl.Series([None] * faults.height, dtype=pl.String)
    for unit in column.dimension.units:
        if unit.basis == "unstated":
            continue
        trial = rows.with_columns(factor=unit.factor, offset=unit.offset, basis=pl.lit(unit.basis))
        value = to_si(pl.col("magnitude"), settings.atmospheric_pressure)
        fits = ~pl.any_horizontal(outside(column, limit, value).fill_null(False) for limit in column.limits)
        comparable = (pl.col("typed_basis") == unit.basis) & (pl.col("magnitude") > 0)
        likely = likely.fill_null(trial.select(pl.when(fits & comparable).then(pl.lit(unit.name))).to_series())
    return faults.with_columns(reason=pl.concat_str("reason", "; is it in " + pl.lit(likely) + "?", ignore_nulls=True))


def _validate(
    spec: ListSpec, frame: pl.DataFrame, source: Source, parsed: dict[str, pl.DataFrame], settings: Settings
) -> list[pl.DataFrame]:
    faults = find_faults(spec, frame, settings)
    out_of_range = pl.col("reason").str.starts_with(OUT_OF_RANGE)
    found = [faults.filter(~out_of_range)]
    for (name,), ranged in faults.filter(out_of_range).group_by("column", maintain_order=True):
        numbers = parsed[name].select("cell", "magnitude", typed_basis="basis")
        typed = source.cells.select("row", cell=name).join(numbers, on="cell")
        found.insert(0, _likely_unit(ranged, frame, spec[name], typed, settings))
    return [part.drop("index") for part in found]


def _without_passed_over(frame: pl.DataFrame, source: Source) -> pl.DataFrame:
    # Judged on the text, so that an unreadable Cv still marks a row as one that passes flow.
    clues = ("cv", "kv", "bypass_cv", "bore", "downstream")
    typed = source.cells.select(
        "row", *((cleaned(pl.col(n)) if n in source.cells else pl.lit(None)).alias(n) for n in clues)
    )
    passed_over = typed.with_columns(frame["kind"]).filter(PASSED_OVER).join(source.faults, on="row", how="anti")
    return frame.join(passed_over, on="row", how="anti", maintain_order="left")


def parse_list(spec: ListSpec, source: Source, settings: Settings) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The list in SI, and its rejected cells."""
    parsed = _parse_distinct(spec, source, settings)
    values, faults = [source.cells["row"]], [source.faults]
    is_sound = pl.col("error").is_null()
    spreads = [
        source.cells.lazy()
        .select("row", cell=name)
        .join(
            cells.lazy().select("cell", "error", pl.when(is_sound).then(pl.col(*spec[name].dtypes))),
            on="cell",
            how="left",
            maintain_order="left",
        )
        for name, cells in parsed.items()
    ]
    for name, spread in zip(parsed, pl.collect_all(spreads, engine="in-memory"), strict=True):
        values += map(spread.get_column, spec[name].dtypes)
        if not is_blank(spread["error"]):
            faults.append(spread.drop_nulls("error").select("row", column=pl.lit(name), reason="error"))
    filled = pl.DataFrame([column for column in values if not is_blank(column) or column.name == "row"])
    # As constants, blank columns take no memory and cost nothing to filter or join.
    schema = empty_list(spec).schema
    frame = (
        filled.with_columns(pl.lit(None, dtype).alias(name) for name, dtype in schema.items() if name not in filled)
        .select(*schema)
        .cast(schema)
    )
    if spec is INSTRUMENTS:
        frame = _without_passed_over(frame, source)
    key = spec[spec.key[0]]
    if key.kind == "tag":
        frame = expand_pairs(frame, key.name)
    faults += _validate(spec, frame, source, parsed, settings)
    all_faults = pl.concat(part.cast(FAULT) for part in faults).join(frame, on="row", how="semi", maintain_order="left")
    rejected = rejections(spec.name, source, all_faults).sort("row", maintain_order=True)
    implausible = [
        pl.when(~pl.col("row").is_in(cells["row"].implode())).then(name).alias(name)
        for (name,), cells in rejected.group_by("column")
        if name in parsed and spec[name].kind == "quantity"
    ]
    return set_aside(frame.with_columns(implausible), rejected), rejected
