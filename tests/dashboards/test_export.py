"""The PDF, the workbook and the tables, read back."""

import csv

import openpyxl
import polars as pl
import pytest
from click.testing import CliRunner
from pypdf import PdfReader
from pytest import approx

from psvreg.dashboards import workbook
from psvreg.flows.cli import commands
from psvreg.flows.exporting import Export, export
from psvreg.schemas import outputs
from psvreg.schemas.errors import PsvregError
from support import HOSTILE


def squeezed(text):
    return "".join(text.split())


def pages(path):
    return [squeezed(page.extract_text()) for page in PdfReader(path).pages]


def lacking(text, *expected):
    return [words for words in expected if squeezed(words) not in text]


def rows_of(sheet):
    header, *rows = sheet.values
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_a_valve_s_pdf_has_its_note_and_data_sheet(two_nights, tmp_path):
    done = CliRunner().invoke(commands, ["export", "--out", two_nights, "--tag", "psv 2485", "--to", tmp_path])
    assert done.stdout == f"wrote {tmp_path / 'PSV-2485.pdf'}\n"
    *note, sheet = pages(tmp_path / "PSV-2485.pdf")
    working = ("2.93 × 22.1² × 25.513 × √(12.06/(1 × 411.15))", "stated in exchangers.csv row 4")
    assert lacking("".join(note), "Undersized", "852.5 mm²", "830.3 mm²", "Run 2 of", "Page 1 of", *working) == []
    assert (
        lacking(sheet, "Valve data sheet", "not for purchase", "3K4", "6,253 kg/h", "14 barg", "12.06", "Page 1 of 1")
        == []
    )


def test_a_data_sheet_in_us_units_shares_the_load_among_the_valves(two_nights, tmp_path):
    (path,) = export(Export(two_nights, "pdf", tmp_path / "sheet.pdf", ["PSV-3047"], units="us"))
    # 276,100 kg/h over three P orifices.
    assert lacking(pages(path)[-1], "Number on duty 3", "Relief load, each 202,899 lb/h", "6.38 in²") == []
    assert "Provisional" not in pages(path)[-1]


def test_the_plant_s_and_a_unit_s_pdf_have_a_bookmark_for_each_valve(two_nights, tmp_path):
    plant, unit = (export(Export(two_nights, "pdf", tmp_path, unit=unit))[0] for unit in (None, "desulphurisation"))
    assert [mark.title for mark in PdfReader(unit).outline] == [f"PSV-10{n}" for n in (13, 14, 31, 38, 43)]
    reader = PdfReader(plant)
    assert len({mark.title for mark in reader.outline}) == 38
    last = reader.outline[-1]
    assert last.title in reader.pages[reader.get_destination_page_number(last)].extract_text()


def test_the_workbook(two_nights, tmp_path):
    book = openpyxl.load_workbook(*export(Export(two_nights, "xlsx", tmp_path)))
    assert {"Summary", "Register", "Scenarios", "Undersized", "Findings", "Flare loads", "Changes"} < set(
        book.sheetnames
    )
    assert (len(rows_of(book["Register"])), book["Register"].freeze_panes) == (38, "B2")
    assert book["Register"].auto_filter.ref == book["Register"].dimensions
    first, second = rows_of(book["Undersized"])
    assert (first["Valve"], second["Valve"], second["Governing scenario"]) == ("PSV-2494", "PSV-2485", "Tube rupture")
    assert (second["Required [mm²]"], second["Installed [mm²]"]) == approx((853, 830.3), rel=1e-3)
    assert rows_of(book["Changes"])[0]["Because"] == "PSV-2494 orifice 2J3 → 2H3"
    assert rows_of(book["Flare loads"])[0]["Load [kg/h]"] == approx(8_822 + 1_693, rel=0.01)
    assert [row[:2] for row in book["Summary"].values][6:8] == [("undersized", 2), ("incomplete", 3)]


def test_a_unit_s_workbook_of_an_earlier_run_in_us_units(two_nights, tmp_path):
    books = [
        openpyxl.load_workbook(*export(Export(two_nights, "xlsx", tmp_path, unit="Reforming", as_of=run, units="us")))
        for run in "12"
    ]
    (valve,) = rows_of(books[0]["Undersized"])
    assert (valve["Valve"], valve["Installed [in²]"]) == ("PSV-2485", approx(1.287))
    case = rows_of(books[0]["Scenarios"])[0]
    assert (case["Relieving temperature [°F]"], case["Status"]) == (approx(280.4), "Governs")
    assert {row["Plant unit"] for row in rows_of(books[1]["Findings"])} == {"Reforming"}
    assert [row["Item"] for row in rows_of(books[1]["Unprotected"])] == ["V-9"]


def test_a_table_longer_than_a_sheet_goes_on_in_the_next(two_nights, tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "SHEET_ROWS", 30)
    book = openpyxl.load_workbook(*export(Export(two_nights, "xlsx", tmp_path)))
    assert [len(rows_of(book[name])) for name in ("Register", "Register 2")] == [30, 8]


@pytest.mark.parametrize(("form", "read"), [("csv", pl.read_csv), ("parquet", pl.read_parquet)])
def test_every_table_is_exported(two_nights, tmp_path, form, read):
    tables = {path.stem: read(path) for path in export(Export(two_nights, form, tmp_path))}
    assert {name: frame.columns for name, frame in tables.items()} == {t.name: list(t.columns) for t in outputs.TABLES}
    assert tables["undersized_valves"]["psv_tag"].to_list() == ["PSV-2494", "PSV-2485"]
    export(Export(two_nights, form, tmp_path, ["PSV-1013"]))
    assert set(read(tmp_path / f"scenario_results.{form}")["psv_tag"]) == {"PSV-1013", "PSV-1014"}


def test_users_text_stays_text_in_the_workbook_and_the_tables(hostile, tmp_path):
    book = openpyxl.load_workbook(*export(Export(hostile, "xlsx", tmp_path)))
    assert {row["Valve"] for row in rows_of(book["Register"])} == set(HOSTILE)
    assert {cell.data_type for sheet in book for row in sheet.rows for cell in row} == {"s", "n"}
    for form in ("parquet", "csv"):
        export(Export(hostile, form, tmp_path))
    assert set(pl.read_parquet(tmp_path / "valve_selections.parquet")["service"]) == set(HOSTILE)
    cells = set()
    for path in tmp_path.glob("*.csv"):
        with path.open(encoding="utf-8-sig", newline="") as file:
            cells |= {cell for row in csv.reader(file) for cell in row}
    assert {"'=1+1", "</script><b>"} < cells
    assert [cell for cell in cells if cell.startswith(("=", "@", "+"))] == []


def test_users_text_stays_text_in_the_pdf_and_steers_no_file_name(hostile, tmp_path):
    folder = tmp_path / "deep" / "down"
    paths = export(Export(hostile, "pdf", folder, HOSTILE, split=True))
    assert sorted(tmp_path.rglob("*.*")) == sorted(paths) == sorted(folder.iterdir())
    assert [text for text, path in zip(HOSTILE, paths, strict=True) if pages(path)[0].count(squeezed(text)) < 4] == []
    assert export(Export(hostile, "xlsx", folder, unit="../../up")) == [folder / "up.xlsx"]


def test_what_cannot_be_exported_is_one_message(two_nights, tmp_path):
    (tmp_path / "plant.xlsx").mkdir()
    for request, message in (
        (Export(two_nights, "pdf", tmp_path, ["PSV-2486"]), "Did you mean PSV-2485"),
        (Export(two_nights, "pdf", tmp_path, unit="Reformin"), "Try: Reforming"),
        (Export(two_nights, "xlsx", tmp_path), "plant.xlsx cannot be written"),
    ):
        with pytest.raises(PsvregError, match=message):
            export(request)
    assert [path.name for path in tmp_path.iterdir()] == ["plant.xlsx"]
    done = CliRunner().invoke(commands, ["export", "--format", "pdf", "--to", "notes.xlsx"])
    assert "names a .xlsx file" in done.stderr
