"""A number and its unit, from the cell, the header or the settings, as an SI value."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from psvreg.schemas import units
from psvreg.schemas.column import Column
from psvreg.schemas.register import OR, TYPED, NumberStyle, Source
from psvreg.schemas.settings import Settings
from psvreg.schemas.units import Dimension, Unit
from psvreg.transforms.expressions import NO_NUMBER, NO_TEXT, col, holds, interpolate
from psvreg.transforms.frames import attach
from psvreg.transforms.parsing.figures import MAY_HOLD_MORE, figures_in
from psvreg.transforms.parsing.numbers import find_style, read_numbers, split_cells
from psvreg.transforms.parsing.text import TEXT

_VACUUM = r"(?:F\.?V\.?|(?:full|half) vac(?:uum|\.)?)"
_AND = r"\s*(?:/|&|\+|and)\s*"
_WITH_VACUUM = rf"(?i)^{_VACUUM}{_AND}|{_AND}{_VACUUM}"
# Punctuation alone is no unit ("5-" is how some systems export a negative), and nor is a second number.
_NO_UNIT = r"^[\s.,()\[\]_·*^°º˚-]+$|^[-/.,:x]? ?[0-9]+([^/]|$)"
# "oC" is a unit, but "8O degC" is no 8 degrees.
_LETTER_FOR_NOUGHT = r"^(?i:o+ ?(deg|[°º˚]))|^O+ "
_ONE_FIGURE = r"^-?[0-9.,]+ ?[A-Za-z][A-Za-z0-9²³]*/[A-Za-z][A-Za-z0-9²³]*$"
# A bare "20 NB" may be either.
_METRIC_NB = r"(?i)^(15|25|32|40|50|65|80|[1-9][0-9]{2,3})\s*(?:mm)?\s*N\.?B\.?$"
_INCH_NB = r'(?i)^([0-9./ ]*[0-9]) ?(?:"|in|inch)\s*N\.?B\.?$|^([2-468]|1[02468]|2[468]|3[06])\s*N\.?B\.?$'
_AGREEMENT = 0.01
_ABOVE_ATMOSPHERE, _LEAST_ABSOLUTE = ["set_pressure", "design_pressure"], 0.5 * units.BAR
"""A tank's "20 mbar" in these columns can only be a gauge pressure."""
_DIFFERING = "is not a single number: its figures differ"


def _unit_key(text: pl.Expr) -> pl.Expr:
    key = text.str.to_lowercase()
    for pattern, replacement in units.UNIT_SPELLING:
        key = key.str.replace_all(pattern, replacement)
    return key


def _basis(unit: Unit, dimension: Dimension, settings: Settings) -> str:
    if unit.basis != "unstated" or settings.input.plain_pressure is None:
        return unit.basis
    return "absolute" if dimension is units.ABSOLUTE_PRESSURE else settings.input.plain_pressure


def _known_units(dimensions: Mapping[str, Dimension], settings: Settings) -> pl.DataFrame:
    rows = [
        (name, key, unit.factor, unit.offset, _basis(unit, dimension, settings), unit.name == "in")
        for name, dimension in dimensions.items()
        for key, unit in dimension.by_key.items()
    ]
    return pl.DataFrame(rows, schema=["column", "key", "factor", "offset", "basis", "is_inch"], orient="row")


def _from_saybolt(seconds: pl.Expr) -> pl.Expr:
    """ASTM D2161 gives Saybolt Universal seconds at 100 °F from centistokes; this reads it backwards."""
    cst = np.geomspace(1.7, 1e7, 400)
    table = pl.Series(
        4.6324 * cst + 1e5 * (1 + 0.03264 * cst) / (3930.2 + 262.7 * cst + 23.97 * cst**2 + 1.646 * cst**3)
    )
    return pl.when(seconds.is_between(table[0], table[-1])).then(interpolate(seconds, table, pl.Series(cst * 1e-6)))


def to_si(magnitude: pl.Expr, atmosphere: float) -> pl.Expr:
    """Needs the unit's `factor`, `offset` and `basis` as columns."""
    basis = col("basis")
    bwg = {float(gauge): inches * units.INCH for gauge, inches in units.BWG_INCHES.items()}
    dn = {float(size): inches for size, inches in (units.DN_INCHES | units.LARGE_DN_INCHES).items()}
    return (
        pl.when(basis == "bwg")
        .then(magnitude.replace_strict(bwg, default=None, return_dtype=pl.Float64))
        .when(basis == "dn")
        .then(magnitude.replace_strict(dn, default=None, return_dtype=pl.Float64))
        .when(basis == "vacuum")
        .then(magnitude.abs() * col("factor"))
        .when(basis == "remaining")
        .then(pl.when(magnitude >= 0).then(atmosphere - magnitude * col("factor")))
        .when(basis == "saybolt")
        .then(_from_saybolt(magnitude))
        .otherwise(magnitude * col("factor") + col("offset") + (basis == "gauge") * atmosphere)
    )


def _with_figures(cells: pl.DataFrame, column: Column) -> pl.DataFrame:
    """After the cells, each figure of those that may hold several, with the cell that it is from as `of_cell`."""
    marked = pl.when(col("cell").str.starts_with(TYPED)).then(TYPED + TEXT).otherwise(TEXT)
    doubtful = cells.filter(TEXT.str.contains(MAY_HOLD_MORE), ~TEXT.str.contains(_ONE_FIGURE)).select(
        "cell", "count", marked
    )
    found = [(figure, count, cell) for cell, count, text in doubtful.iter_rows() for figure in figures_in(text, column)]
    if not found:
        return cells.select("cell", "count", "text", of_cell=NO_TEXT)
    figures = pl.DataFrame(
        found, {"cell": pl.String, "count": cells["count"].dtype, "of_cell": pl.String}, orient="row"
    )
    figures = figures.with_columns(text=col("cell").str.strip_prefix(TYPED))
    return pl.concat([cells.select("cell", "count", "text"), figures], how="diagonal")


def _prepared(cells: pl.DataFrame, column: Column) -> pl.DataFrame:
    cells, text = _with_figures(cells, column), TEXT
    if column.name.endswith("design_pressure"):
        text = text.str.replace(_WITH_VACUUM, "")
    if column.dimension is units.VACUUM:
        text = text.str.replace(r"(?i)^(F\.?V\.?|full vac(uum|\.)?)$", "0 bara").str.replace(
            r"(?i)\s*vac(uum|\.)?$", ""
        )
    if column.dimension is units.PIPE_SIZE:
        text = text.str.replace(_METRIC_NB, "DN $1").str.replace(_INCH_NB, "$1$2 in")
    if column.dimension is units.PRESSURE:
        text = text.str.replace(r"(?i)^(atm\.?|atmospheric|atmosphere)$", "0 barg")
    if column.dimension is units.PRESSURE_DIFFERENCE and column.name.endswith("back_pressure"):
        text = text.str.replace(r"(?i)^(atm\.?|atmospheric|atmosphere|nil|none)$", "0 bar")
    if column.name.endswith("back_pressure"):
        # Nought is nought in any unit, unless it is absolute.
        text = text.str.replace(r"^0(\.0+)?$", "0 barg")
    return cells.with_columns(text, column=pl.lit(column.name))


def _unit_error(dimensions: Mapping[str, Dimension], settings: Settings) -> pl.Expr:
    unit, basis, name = col("unit"), col("basis"), col("column")
    example = name.replace_strict({n: d.shown_in(settings.display_units).name for n, d in dimensions.items()})
    known = {
        column: f"{dimension.name}; use {', '.join(u.name for u in dimension.units if u.basis != 'unstated')}"
        for column, dimension in dimensions.items()
    }
    return (
        pl.when(col("own_unit").str.contains(_NO_UNIT) | (col("inches").is_not_null() & ~col("is_inch")))
        .then(pl.lit("is not a single number"))
        .when(unit.str.contains(_LETTER_FOR_NOUGHT))
        .then(pl.lit("is not a single number"))
        .when(unit.is_null())
        .then(
            pl.format(
                'has no unit: give one in the header, as {} [{}], in the cell, or as {} = "{}" under [units] '
                "in settings.toml",
                *(name, example) * 2,
            )
        )
        .when(basis.is_null())
        .then(pl.format('is in "{}", which is no unit of {}', unit, name.replace_strict(known)))
        .when(basis == "unstated")
        .then(
            pl.format(
                'is in {}, which is neither gauge nor absolute: write {}g or {}a, or set plain_pressure = "gauge" '
                'or "absolute" under [input] in settings.toml',
                *[unit] * 3,
            )
        )
        .when(col("value").is_null())
        .then(pl.format("is not a standard figure in {}", unit))
    )


def _safe_figures(figures: pl.DataFrame, column: Column, atmosphere: float) -> pl.DataFrame:
    """For each cell, the figure at the safe end; or, in a column that has none, the one that all agree on."""
    value, error, basis = col("value"), col("error"), col("basis")
    if column.name.endswith("design_pressure"):
        is_vacuum = holds(value <= atmosphere)
        figures = figures.filter(~is_vacuum | is_vacuum.all().over("of_cell"))
    if column.dimension and column.dimension.bases:
        # A flow may be given by mass and again by volume.
        figures = figures.filter(
            holds(basis == "mass") | error.is_not_null() | ~holds(basis == "mass").any().over("of_cell")
        )
        agree = basis.n_unique() == 1
    else:
        agree = pl.lit(True)
    if column.safe_end is None:
        agree &= value.max() - value.min() <= _AGREEMENT * value.abs().max()
    else:
        # An end that is implausibly high comes first, so that it is refused.
        is_wild = holds(value > max(limit.high for limit in column.limits))
        figures = figures.sort(is_wild, value, descending=[True, column.safe_end == "high"], maintain_order=True)
    return figures.group_by(cell="of_cell").agg(
        col("value", "magnitude", "basis").first(),
        other=value.last(),
        own_error=error.drop_nulls().first(),
        agree=agree,
    )


def _settled(cells: pl.DataFrame, column: Column, atmosphere: float) -> pl.DataFrame:
    """A cell that is not one number takes what its figures come to."""
    wholes = cells.filter(col("of_cell").is_null()).with_columns(other=NO_NUMBER)
    if wholes.height == cells.height:
        return wholes
    safe = _safe_figures(cells.filter(col("of_cell").is_not_null()), column, atmosphere)
    found = wholes.filter(col("error").is_not_null()).select("cell", "text", "error").join(safe, on="cell")
    own_error = col("own_error")
    error = (
        pl.when(own_error.is_not_null())
        .then(pl.when(own_error.str.contains("number$")).then("error").otherwise(own_error))
        .when(~col("agree"))
        .then(pl.when(TEXT.str.contains(OR, literal=True)).then(pl.lit(_DIFFERING)).otherwise("error"))
    )
    found = found.with_columns(error=error).drop("own_error", "agree")
    return pl.concat([wholes.join(found, on="cell", how="anti"), found], how="diagonal")


def number_style(columns: list[tuple[Column, pl.DataFrame]], point_is_decimal: bool, settings: Settings) -> NumberStyle:
    """Of a file, from the distinct cells of its quantities."""
    split = split_cells(pl.concat(_prepared(cells, column) for column, cells in columns))
    return find_style(split, settings.input.decimal, point_is_decimal)


def parse_quantities(
    columns: list[tuple[Column, str | None, pl.DataFrame]], source: Source, settings: Settings
) -> dict[str, pl.DataFrame]:
    """All quantities of one file, each given as its column, the unit of its bare numbers and its distinct cells."""
    dimensions = {column.name: column.dimension for column, _, _ in columns if column.dimension}
    if not dimensions:
        return {}
    split = split_cells(pl.concat(_prepared(cells, column) for column, _, cells in columns))
    cells = read_numbers(split, source.style or find_style(split, settings.input.decimal, source.point_is_decimal))
    name, own_unit = col("column"), col("own_unit")
    bare = {column.name: unit or dimensions[column.name].implied for column, unit, _ in columns}
    pipe_sizes = [column for column, dimension in dimensions.items() if dimension is units.PIPE_SIZE]
    cells = cells.with_columns(
        unit=pl.when(own_unit != "")
        .then(own_unit)
        .when(col("inches").is_not_null(), name.is_in(pl.Series(pipe_sizes, dtype=pl.String).implode()))
        .then(pl.lit("in"))
        .otherwise(name.replace_strict(bare, return_dtype=pl.String))
    )
    spelt = cells.select("column", "unit").unique().with_columns(key=_unit_key(col("unit")))
    cells = attach(cells, spelt.join(_known_units(dimensions, settings), on=["column", "key"]), ["column", "unit"])
    is_too_low = name.is_in(_ABOVE_ATMOSPHERE) & (col("magnitude").abs() * col("factor") < _LEAST_ABSOLUTE)
    cells = cells.with_columns(basis=pl.when(is_too_low, basis="unstated").then(pl.lit("gauge")).otherwise("basis"))
    cells = cells.with_columns(value=to_si(col("magnitude"), settings.atmospheric_pressure))
    # The messages are long, so they are made only for the cells that need one.
    has_unit = ~own_unit.str.contains(f"{_NO_UNIT}|{_LETTER_FOR_NOUGHT}") & (col("basis") != "unstated")
    is_plain = holds(has_unit & col("inches").is_null() & col("value").is_not_null())
    checked = cells.filter(~is_plain).with_columns(error=pl.coalesce("error", _unit_error(dimensions, settings)))
    cells = pl.concat([cells.filter(is_plain), checked])
    kept_basis = col("basis").replace("saybolt", "kinematic")
    return {
        column.name: _settled(cells.filter(name == column.name), column, settings.atmospheric_pressure).select(
            "cell",
            "text",
            "error",
            "magnitude",
            "basis",
            col("value").alias(column.name),
            col("other").alias(f"{column.name}_other"),
            kept_basis.alias(f"{column.name}_basis"),
        )
        for column, _, _ in columns
    }
