"""The results as an Excel workbook: a summary, and a sheet for each view. Text is always written as text."""

from pathlib import Path
from typing import Any

import polars as pl
from duckdb import DuckDBPyConnection
from xlsxwriter import Workbook

from psvreg.dashboards.stored import Row, plant_name, provenance
from psvreg.dashboards.views import SEPARATOR, TEXT_KINDS, Field, View, frame_of, views
from psvreg.dashboards.wording import REVIEW
from psvreg.schemas.outputs import VERDICTS
from psvreg.schemas.units import UnitSystem, in_system

SHEET_ROWS = 1_048_575
"""Under the header. A longer table goes on in another sheet."""
_LONGEST_TEXT, _WIDEST, _WIDEST_PROSE = 32_767, 36, 80
_TONES: dict[tuple[str, ...], dict[str, Any]] = {
    ("undersized", "critical"): {"font_color": "#B3261E", "bg_color": "#FCEFEE", "bold": True},
    ("incomplete", "major"): {"font_color": "#8A5A00", "bg_color": "#FDF6E3", "bold": True},
    ("unsized",): {"font_color": "#4A5F7D", "bg_color": "#F0F3F8"},
    ("adequate",): {"font_color": "#1E6B45"},
}
_HEADER = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#17232F", "text_wrap": True, "valign": "vcenter"}
# Excel cannot round to significant digits, but can choose a format by size.
_NUMBER_FORMATS = {"number": "[>=1000]#,##0;[>=10]0.0;0.0##", "used": "#,##0.0", "count": "#,##0"}


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
    text = text[:_LONGEST_TEXT]
    # XlsxWriter would take this for the markup of formatted text.
    if text.startswith("<r>") and text.endswith("</r>"):
        sheet.write_rich_string(row, column, text[0], text[1:2], text[2:], *filter(None, [style]))
    else:
        sheet.write_string(row, column, text, style)


def _shown(field: Field, system: UnitSystem) -> pl.Expr:
    column = pl.col(field.name)
    if field.kind in TEXT_KINDS:
        return column.str.replace_all(SEPARATOR, "; ") if field.kind in ("list", "valves") else column
    zero, one = (in_system(value, field.unit, system)[0] for value in (0.0, 1.0))
    return (column * (one - zero) + zero).round_sig_figs(9)


def _width(field: Field, cells: pl.Series) -> float:
    if field.kind not in TEXT_KINDS:
        return 13
    longest = cells.str.len_chars().sort(nulls_last=True, descending=True).first() or 0
    assert isinstance(longest, int)
    return min(max(longest, len(field.label) + 2), _WIDEST_PROSE if field.kind == "prose" else _WIDEST) + 2


def _sheet(book: Workbook, name: str, view: View, rows: pl.DataFrame, system: UnitSystem) -> None:
    sheet, fields = book.add_worksheet(name), (*view.columns, *view.details)
    header = book.add_format(_HEADER)
    top = {"valign": "top"}
    styles = [
        book.add_format(top | {"text_wrap": True, "bold": field.kind == "valve", "num_format": "@"})
        if field.kind in TEXT_KINDS
        else book.add_format(top | {"num_format": _NUMBER_FORMATS[field.kind]})
        for field in fields
    ]
    tones = {state: book.add_format(top | tone) for states, tone in _TONES.items() for state in states}
    over = book.add_format(top | _TONES["undersized", "critical"] | {"num_format": _NUMBER_FORMATS["used"]})
    sheet.set_row(0, 46 if any(len(field.label) > 24 for field in fields) else 32)
    for at, field in enumerate(fields):
        unit = in_system(0.0, field.unit, system)[1]
        sheet.set_column(at, at, _width(field, rows[field.name]))
        sheet.write_string(0, at, f"{field.label} [{unit}]" if unit else field.label, header)
    for number, row in enumerate(rows.iter_rows(), 1):
        for at, (field, value) in enumerate(zip(fields, row, strict=True)):
            if isinstance(value, str):
                is_state = field.kind in ("verdict", "severity")
                _write_text(sheet, number, at, value, tones.get(value, styles[at]) if is_state else styles[at])
            elif value is not None:
                sheet.write_number(number, at, value, over if field.kind == "used" and value > 100 else styles[at])
    if rows.is_empty():
        sheet.write_string(1, 0, view.empty)
    else:
        sheet.autofilter(0, 0, rows.height, len(fields) - 1)
    sheet.freeze_panes(1, int(fields[0].kind == "valve"))
    sheet.ignore_errors({"number_stored_as_text": "A1:Z1048576"})
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)
    sheet.set_footer("&L&A&RPage &P of &N")


def _summary(book: Workbook, run: Row, scope: str, tables: dict[str, pl.DataFrame]) -> None:
    sheet, header = book.add_worksheet("Summary"), book.add_format(_HEADER)
    count = book.add_format({"num_format": _NUMBER_FORMATS["count"], "align": "center", "valign": "top"})
    wrapped = book.add_format({"text_wrap": True, "valign": "top"})
    link = book.add_format({"font_color": "#1559A0", "underline": 1, "valign": "top"})
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    for at, width in enumerate((18, 10, 100)):
        sheet.set_column(at, at, width)
    _write_text(
        sheet, 0, 0, f"{plant_name(run)}: relief valve register", book.add_format({"bold": True, "font_size": 16})
    )
    for row, text in enumerate((provenance(run), scope, REVIEW), 1):
        _write_text(sheet, row, 0, text)
    sheet.write_row(5, 0, ("Verdict", "Valves"), header)
    for row, verdict in enumerate(VERDICTS, 6):
        sheet.write_string(row, 0, verdict, book.add_format(next(t for names, t in _TONES.items() if verdict in names)))
        sheet.write_number(row, 1, tables["register"].filter(verdict=verdict).height, count)
    sheet.write_row(11, 0, ("Sheet", "Rows", "Holds"), header)
    for row, (name, view) in enumerate(views("plant").items(), 12):
        sheet.write_url(row, 0, f"internal:'{view.title}'!A1", link, view.title)
        sheet.write_number(row, 1, tables[name].height, count)
        sheet.write_string(row, 2, view.about, wrapped)


def write_workbook(connection: DuckDBPyConnection, run: Row, scope: str, system: UnitSystem, path: Path) -> None:
    tables = {
        name: frame_of(connection, view.sql).select(_shown(field, system) for field in (*view.columns, *view.details))
        for name, view in views("plant").items()
    }
    with Workbook(path, {"constant_memory": True, "use_zip64": tables["scenarios"].height > SHEET_ROWS}) as book:
        _summary(book, run, scope, tables)
        for name, view in views("plant").items():
            for part, start in enumerate(range(0, max(tables[name].height, 1), SHEET_ROWS), 1):
                title = view.title if part == 1 else f"{view.title} {part}"
                _sheet(book, title, view, tables[name].slice(start, SHEET_ROWS), system)
