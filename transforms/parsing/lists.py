"""One list from its text to validated SI columns, with every bad cell named."""

import polars as pl

from psvreg.schemas.column import Column, ListSpec
from psvreg.schemas.lists import INSTRUMENTS, PSVS, SCENARIOS
from psvreg.schemas.register import FAULT, Source
from psvreg.schemas.settings import Settings
from psvreg.schemas.validation import OUT_OF_RANGE, find_faults, outside
from psvreg.transforms.frames import among, attach, collect_all, is_blank, picked
from psvreg.transforms.parsing.instruments import passing_flow
from psvreg.transforms.parsing.places import row_places
from psvreg.transforms.parsing.quantities import parse_quantities, to_si
from psvreg.transforms.parsing.rejections import rejections, set_aside
from psvreg.transforms.parsing.text import PENDING, TEXT, cleaned, expand_pairs, is_error, leading_tag, name_key
from psvreg.transforms.parsing.vacuum_pairs import with_vacuums_apart
from psvreg.transforms.parsing.words import parse_words

_BOOKKEEPING = {"pair": pl.String, "pair_letter": pl.String, "set_aside": pl.String, "source": pl.String}
_WITH_ARRESTER = (
    r"(?i)(vent|neck|valve|breather|p/?v\w*)\b.*arrest[eo]r"
    r"|arrest[eo]r.*\b((open|free|atmospheric|mushroom)\W+vent|\w*neck)"
)
_UNSETTLED = "is still open, and the verdict may turn on it: fill it in, or clear the cell if there is none"


def empty_list(spec: ListSpec) -> pl.DataFrame:
    return pl.DataFrame(schema={"row": pl.Int64, **spec.dtypes, **_BOOKKEEPING})


def text_of(cell: pl.Expr, column: Column, settings: Settings) -> pl.Expr:
    """What is parsed of a cell: its text, or what the settings say that it means. Null if it is blank."""
    text = cleaned(cell)
    if column.kind == "note":
        return pl.coalesce(text, pl.when(cell.str.strip_chars() != "").then(cell))
    if column.blank_words:
        text = pl.when(~text.str.contains(column.blank_words)).then(text)
    if not (own_words := settings.values.get(column.name)):
        return text
    words = pl.DataFrame({"own": list(own_words), "meant": list(own_words.values())})
    meanings = dict(words.select(name_key(pl.col("own").str.strip_chars()), "meant").iter_rows())
    word = name_key(pl.coalesce(text, cell.str.strip_chars()))
    return word.replace_strict(meanings, default=text, return_dtype=pl.String).replace("", None)


def is_pending(cell: pl.Expr, column: Column, settings: Settings) -> pl.Expr:
    """Whether it says that a value is still to come, and the settings do not say what to take for that."""
    own_words = pl.Series(list(settings.values.get(column.name, ())), dtype=pl.String)
    is_mapped = name_key(cell.str.strip_chars()).is_in(name_key(pl.lit(own_words).str.strip_chars()).implode())
    return cell.str.contains(PENDING) & ~is_mapped


def distinct_cells(cells: pl.Series, column: Column, settings: Settings) -> pl.LazyFrame:
    """Each `cell` that is not blank, with its `count` and the `text` to parse."""
    cell = pl.col("cell")
    found = cells.alias("cell").to_frame().lazy().group_by("cell").len("count")
    found = found.with_columns(text=text_of(cell, column, settings)).drop_nulls("text")
    if column.name == "tag":
        # Where the words after a tag tell two rows apart, they are part of it.
        short = leading_tag(TEXT)
        return found.with_columns(text=pl.when(short.is_unique()).then(short).otherwise(TEXT))
    return found.with_columns(as_typed=cleaned(cell)) if column.otherwise else found


def _parse_distinct(spec: ListSpec, source: Source, settings: Settings) -> dict[str, pl.DataFrame]:
    """For each column in the file, its distinct cells with their values or errors."""
    stated_units = {header.column: header.unit for header in source.headers}
    present = [column for column in spec.by_name.values() if column.name in stated_units]
    found = collect_all(distinct_cells(source.cells[column.name], column, settings) for column in present)
    distinct = dict(zip((column.name for column in present), found, strict=True))
    quantities = [
        (column, stated_units[column.name] or settings.default_unit(spec.name, column.name), distinct[column.name])
        for column in present
        if column.kind == "quantity"
    ]
    parsed = parse_quantities(quantities, source, settings)
    for column in present:
        cells = parsed[column.name] if column.name in parsed else parse_words(distinct[column.name], column, settings)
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


def _unsettled(spec: ListSpec, frame: pl.DataFrame, source: Source, settings: Settings) -> list[pl.DataFrame]:
    faults = []
    for column in spec.columns:
        if column.must_be_settled is False or column.name not in source.cells:
            continue
        if (rows := picked(source.cells, is_pending(pl.col(column.name), column, settings), "row")).height:
            rows = rows.filter(among(rows["row"], frame.filter(column.must_be_settled)["row"]))
            faults.append(rows.with_columns(column=pl.lit(column.name), reason=pl.lit(_UNSETTLED)))
    return faults


def _unneeded(spec: ListSpec, frame: pl.DataFrame, faults: pl.DataFrame) -> pl.Expr:
    """For faults: whether no calculation can need the cell."""
    optional = [
        spec[name] for name in faults["column"].unique() if name in spec.by_name and spec[name].needed is not True
    ]
    return pl.any_horizontal(
        pl.lit(False),
        *(
            (pl.col("column") == column.name)
            & pl.col("row").is_in(frame.filter(~pl.all_horizontal(column.needed).fill_null(True))["row"].implode())
            for column in optional
        ),
    )


def _with_source(frame: pl.DataFrame, spec: ListSpec, source: Source) -> pl.DataFrame:
    """How messages name each row: "V-101 (equipment.csv row 3)"."""
    place = pl.lit(attach(frame[["row"]], row_places(source)[["row", "place"]], "row")["place"])
    named = pl.coalesce(pl.format("{} ({})", spec.key[0], place), place)
    return frame.with_columns(source=place if spec is SCENARIOS else named)


def parse_list(spec: ListSpec, source: Source, settings: Settings) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The list in SI, and its rejected cells."""
    source = with_vacuums_apart(spec, source, settings)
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
    for name, spread in zip(parsed, collect_all(spreads), strict=True):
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
        frame = passing_flow(frame, source)
    if spec is PSVS and "valve_type" in source.cells:
        is_arrested = source.cells["valve_type"].str.contains(_WITH_ARRESTER)
        frame = frame.with_columns(flame_arrester=pl.coalesce("flame_arrester", pl.when(is_arrested).then(True)))
    key = spec[spec.key[0]]
    if key.kind == "tag":
        frame = expand_pairs(frame, key.name)
    faults += _validate(spec, frame, source, parsed, settings) + _unsettled(spec, frame, source, settings)
    all_faults = pl.concat(part.cast(FAULT) for part in faults).join(frame, on="row", how="semi", maintain_order="left")
    # What reading has gathered was never typed under such a header, so it is no cell to reject.
    all_faults = all_faults.filter(~pl.col("column").is_in([column.name for column in spec.gathered]))
    all_faults = all_faults.with_columns(sets_aside=~_unneeded(spec, frame, all_faults))
    rejected = rejections(spec.name, source, all_faults).sort("record", maintain_order=True)
    implausible = [
        pl.when(~pl.col("row").is_in(cells["record"].implode())).then(name).alias(name)
        for (name,), cells in rejected.group_by("column")
        if name in parsed and spec[name].kind == "quantity"
    ]
    return set_aside(_with_source(frame, spec, source).with_columns(implausible), rejected), rejected
