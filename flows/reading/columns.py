"""From a table's headers to a list's columns: one of each."""

from dataclasses import replace

import polars as pl

from psvreg.flows.reading.gathering import gathered
from psvreg.flows.reading.layouts.table import Table, cell, place
from psvreg.flows.reading.load_columns import by_load_column
from psvreg.schemas.errors import Cure, RegisterError
from psvreg.schemas.lists import PSVS, VALVE_ROWS
from psvreg.schemas.register import OR, Header, Source
from psvreg.transforms.expressions import col, joined
from psvreg.transforms.parsing.headers import name_part, rank, words
from psvreg.transforms.parsing.places import AT, place_column

_DITTO = r'(?i)^\s*(["“”〃]|\'\'|,,|-?do-?|ditto)\s*$'


def _refuse_twins(table: Table, positions: list[int]) -> None:
    """Two plain headers for one column, unless each is a figure of its own: a bound, or one in another unit."""
    twins = [table.headers[at] for at in positions]
    column = table.spec[str(twins[0].column)]
    is_guest = table.spec is VALVE_ROWS and column.name not in PSVS.by_name
    if (
        table.is_form
        or is_guest
        or column.needed is False
        or column.kind == "note"
        or any(twin.is_loose for twin in twins)
    ):
        return
    named_apart = len({tuple(words(name_part(twin.text))) for twin in twins}) == len(twins)
    if (column.safe_end and named_apart) or len({twin.unit for twin in twins} - {None}) == len(twins):
        return
    if column.kind in ("tag", "quantity") or any(rank(twin, table.spec) < 2 for twin in twins):
        both = " and ".join(f'"{twin.text}"' for twin in twins)
        raise RegisterError(
            f"{table.grid.file}: {both} both mean {column.name}. Rename one, or list it in ignore_columns "
            "under [input] in settings.toml.",
            [Cure("input", "ignore_columns", (twins[1].text,))],
        )


def _one_column(table: Table, name: str, positions: list[int]) -> tuple[Header, pl.Expr, pl.Expr]:
    """Its header, its text and its place."""
    first = table.headers[positions[0]]
    if len(positions) == 1:
        return first, cell(positions[0]), place(positions[0])
    _refuse_twins(table, positions)
    at = pl.coalesce(
        *(pl.when(table.filled(each).is_not_null()).then(place(each)) for each in positions), place(positions[0])
    )
    kind = table.spec[name].kind
    if kind == "quantity":
        figures = pl.concat_list(table.in_own_unit(each) for each in positions).list.drop_nulls()
        return replace(first, unit=None), figures.list.unique(maintain_order=True).list.join(OR), at
    texts = list(map(table.filled, positions))
    return first, joined(*texts) if kind in ("note", "tags") and name != "service" else pl.coalesce(texts), at


def _under_misspelt(table: Table, at: int) -> pl.DataFrame:
    header = table.headers[at]
    reason = (
        f"is under an unknown header: did you mean {header.suggestion}? Rename it, map it under "
        f"[columns.{table.spec.name}] in settings.toml, or list it in ignore_columns under [input]"
    )
    counts = table.filled(at).is_not_null()
    if header.suggestion == "foaming":
        counts &= ~table.filled(at).str.contains(r"(?i)^\s*(n|no|false|none|non-? ?foam\w*)\s*$")
        if header.suggestion not in table.spec.by_name:
            reason = (
                "is not read here: give foaming in the equipment list, and list this in ignore_columns under [input]"
            )
    return table.cells.filter(counts).select("row", column=pl.lit(header.text), reason=pl.lit(reason))


def to_source(table: Table) -> Source:
    """Of a table whose headers are settled."""
    positions: dict[str, list[int]] = {}
    for at, header in enumerate(table.headers):
        if header.column and (not header.implies or (header.column != "load" and header.implies[0] == "phase")):
            positions.setdefault(header.column, []).append(at)
    if table.spec is VALVE_ROWS and not table.is_form:
        is_ditto = {at: cell(at).str.contains(_DITTO) for found in positions.values() for at in found}
        above = (
            pl.when(is_it).then(None).otherwise(cell(at).fill_null("")).forward_fill().alias(str(at))
            for at, is_it in is_ditto.items()
        )
        if table.cells.select(pl.any_horizontal(is_ditto.values()).any()).item():
            table = replace(table, cells=table.cells.with_columns(above))
    columns = [*(_one_column(table, name, found) for name, found in positions.items()), *gathered(table)]
    if any(
        header.implies and header.column == "specific_gravity" and header.implies[0] == "phase"
        for header in table.headers
    ):
        columns.append((Header("(a gas, by its gravity)", "phase"), pl.lit("gas"), col(AT)))
    misspelt = {header.text: at for at, header in enumerate(table.headers) if header.misspelt}
    cells = table.cells.select(
        "row",
        AT,
        *{"block"} & set(table.cells.columns),
        *(text.alias(str(header.column)) for header, text, _ in columns),
        *(at.alias(place_column(str(header.column))) for header, _, at in columns),
        *(
            each
            for text, at in misspelt.items()
            for each in (cell(at).alias(text), place(at).alias(place_column(text)))
        ),
    )
    faults = pl.concat([table.faults, *(_under_misspelt(table, at) for at in misspelt.values())])
    grid, headers = table.grid, tuple(header for header, _, _ in columns)
    return by_load_column(table, Source(grid.file, grid.checksum, headers, cells, faults, grid.point_is_decimal))
