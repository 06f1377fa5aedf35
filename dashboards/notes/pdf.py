"""Calculation notes and data sheets as PDF. Users' text reaches the typesetter as JSON, never as its markup."""

import io
import json
from collections.abc import Iterator, Sequence
from pathlib import Path

import polars as pl
import typst
from duckdb import DuckDBPyConnection
from pypdf import PdfReader, PdfWriter

from psvreg.dashboards.notes import read_notes
from psvreg.dashboards.notes.document import Document, Part
from psvreg.dashboards.stored import Row, atmosphere_of, plant_name, provenance
from psvreg.dashboards.views import frame_of
from psvreg.dashboards.wording import REVIEW, printable
from psvreg.schemas.outputs import sql_text
from psvreg.schemas.units import UnitSystem

_READ_AT_ONCE = 2000


def note_contents(connection: DuckDBPyConnection, run: Row, tags: Sequence[str], system: UnitSystem) -> Iterator[Part]:
    """One for each tag, in that order."""
    document = Document(system, atmosphere_of(run))
    for start in range(0, len(tags), _READ_AT_ONCE):
        some = tags[start : start + _READ_AT_ONCE]
        frames = read_notes(connection, run, f"FROM valves WHERE psv_tag IN ({', '.join(map(sql_text, some))})")
        by_system = {name: frame.partition_by("system", as_dict=True) for name, frame in frames.items()}
        sheets = frame_of(connection, "FROM sheets").rows_by_key("psv_tag", named=True, include_key=True, unique=True)
        for tag in some:
            key, is_own = (sheets[tag]["system"],), pl.col("psv_tag").fill_null(pl.lit(tag)) == pl.lit(tag)
            rows = {
                name: parts[key].filter(is_own).to_dicts() if key in parts else [] for name, parts in by_system.items()
            }
            yield document.note(sheets[tag], rows)


class Typesetter:
    def __init__(self, run: Row, system: UnitSystem) -> None:
        self._compiler = typst.Compiler(Path(__file__).with_name("note.typ"))
        self._common = {
            "plant": printable(plant_name(run)),
            "provenance": provenance(run),
            "review": REVIEW,
            "paper": "us-letter" if system == "us" else "a4",
        }

    def pdf(self, notes: Sequence[Part]) -> bytes:
        inputs = {"data": json.dumps(self._common | {"notes": notes})}
        content = self._compiler.compile(format="pdf", sys_inputs=inputs, pdf_tags=False)
        assert isinstance(content, bytes)
        return content


def bound_together(parts: Sequence[bytes]) -> bytes:
    """One PDF, with the bookmarks of all."""
    if len(parts) == 1:
        return parts[0]
    writer, content = PdfWriter(), io.BytesIO()
    for part in parts:
        writer.append(PdfReader(io.BytesIO(part)))
    writer.write(content)
    return content.getvalue()
