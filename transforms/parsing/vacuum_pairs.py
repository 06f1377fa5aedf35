"""A pressure and a vacuum in one cell, as "+20/-6 mbar" or "0.5 barg/FV", divided between their two columns."""

from dataclasses import replace

import polars as pl

from psvreg.schemas.column import ListSpec
from psvreg.schemas.register import Header, Source
from psvreg.schemas.settings import Settings
from psvreg.transforms.expressions import NO_TEXT, col, text_if
from psvreg.transforms.frames import attach
from psvreg.transforms.parsing.text import cleaned

_VACUUM_OF = {"design_pressure": "design_vacuum", "set_pressure": "vacuum_set_pressure"}
_MINUS, _AND = r"[-\u2010-\u2015\u2212]", r"\s*(?:/|&|;|,\s|\sand\s|\sto\s)\s*"
_NUMBER, _UNIT = r"\d[\d.,]*", r'(?:[a-z"](?:[\w" ]|/[a-z])*?)?'
_ABOVE = rf"\+?\s*(?<above>{_NUMBER})\s*(?<above_unit>{_UNIT})"
_BELOW = rf"{_MINUS}\s*(?<below>{_NUMBER})\s*(?<below_unit>{_UNIT})"
_EITHER_WAY = rf"(?i)^(?:±|\+/?{_MINUS})\s*(\d.*)$"
_FULL_VACUUM = r"(?i)[/&+]\s*(F\.?V\.?|full vac(uum|\.)?)$|^(F\.?V\.?|full vac(uum|\.)?)\s*[/&+]"


def _pairs(cells: pl.Series, bare_unit: str | None) -> pl.DataFrame:
    """Each distinct `cell` that holds both, with its `pressure` and `vacuum`."""
    found = cells.unique().alias("cell").to_frame().filter(col("cell").str.contains(r"[/&;,±+]| and | to "))
    text = cleaned(col("cell")).str.replace(_EITHER_WAY, "$1 / -$1")
    orders = [text.str.extract_groups(f"(?i)^{a}{_AND}{b}$") for a, b in ((_ABOVE, _BELOW), (_BELOW, _ABOVE))]

    def part(name: str) -> pl.Expr:
        return pl.coalesce(order.struct.field(name) for order in orders).replace("", None)

    def figure(side: str, other: str) -> pl.Expr:
        unit = pl.coalesce(part(f"{side}_unit"), part(f"{other}_unit"), pl.lit(bare_unit, pl.String))
        return pl.coalesce(part(side) + " " + unit, part(side))

    return found.select(
        "cell",
        pressure=pl.coalesce(figure("above", "below"), "cell"),
        vacuum=pl.coalesce("-" + figure("below", "above"), text_if(text.str.contains(_FULL_VACUUM), "FV")),
    ).drop_nulls("vacuum")


def with_vacuums_apart(spec: ListSpec, source: Source, settings: Settings) -> Source:
    """A vacuum in a cell of its own holds."""
    for pressure, vacuum in _VACUUM_OF.items():
        if vacuum not in spec.by_name or pressure not in source.cells:
            continue
        header = next(each for each in source.headers if each.column == pressure)
        pairs = _pairs(source.cells[pressure], header.unit or settings.default_unit(spec.name, pressure))
        if pairs.is_empty():
            continue
        found = attach(source.cells.select(cell=pressure), pairs, "cell")
        has_column = vacuum in source.cells
        own = pl.when(cleaned(col(vacuum)).is_not_null()).then(vacuum) if has_column else NO_TEXT
        cells = source.cells.with_columns(
            pl.coalesce(found["pressure"], pressure).alias(pressure), pl.coalesce(own, found["vacuum"]).alias(vacuum)
        )
        source = replace(
            source, cells=cells, headers=source.headers + (() if has_column else (Header(header.text, vacuum),))
        )
    return source
