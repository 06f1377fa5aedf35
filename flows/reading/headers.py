"""A table's headers, settled by its cells and by each other: which are believed, and which unread ones matter."""

import re
from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from psvreg.flows.reading.form_wording import with_form_wording
from psvreg.flows.reading.layouts.labels import NOT_A_LOAD, cause_in
from psvreg.flows.reading.layouts.table import Table, bare_unit, cell, looks_like_figure, with_unit
from psvreg.schemas import units
from psvreg.schemas.lists import CONNECTIONS, EQUIPMENT, FLUIDS, HEADERS, PSVS, SCENARIOS, VALVE_ROWS
from psvreg.schemas.lists.valve_rows import RECORDED_LOAD_HEADERS
from psvreg.schemas.register import MAY_BE_LOAD, TYPED, Header
from psvreg.schemas.settings import Settings
from psvreg.transforms.parsing.figures import unit_after
from psvreg.transforms.parsing.headers import name_part, rank, set_off_unit, unit_in, without_rivals, words
from psvreg.transforms.parsing.suggestions import cells_fit, suggest
from psvreg.transforms.parsing.text import cleaned

_OF_A_CASE = {"scenario", "phase", "fluid", "temperature", "mw", "liquid_density", "specific_gravity", "density"}
_SHAPE = {"kind", "diameter", "length", "liquid_level", "fill_rate", "empty_rate", "design_vacuum"}
_LARGEST_INCHES = 72
_MAKES_GAS = r"(?i).{0,12}\b(gassy|hybrid|(un|non-?)tempered)\b.{0,20}"
_SAYS_YES = r"(?i)\s*(y|yes|x|true|foam\w*|high|severe|moderate|medium|possible)\b"
_FITTINGS = r"(?i)elbow|bend|fitting|\bells?\b"
_NOT_OF_LIQUID = {"gas", "vapor", "correction", "factor", "kv"}
_NOT_AT_RELIEF = {"design", "ambient", "test", "minimum", "mdmt", "saturation", "sat", "correction", "limit", "outlet"}


def _with_unit_columns(table: Table) -> Table:
    """A column of units gives them to the figures beside it."""
    headers, cells = list(table.headers), table.cells
    for at, header in enumerate(table.headers):
        if table.is_form or (header.text and not {"unit", "units", "uom"} & set(words(header.text))):
            continue
        for beside in (position for position in (at - 1, at + 1) if 0 <= position < len(headers)):
            name = headers[beside].column
            if (
                name
                and (found := table.samples(at))
                and 2 * sum(bool(bare_unit(text, table.spec[name])) for text in found) > len(found)
            ):
                cells = cells.with_columns(with_unit(cell(beside), cleaned(cell(at))).alias(str(beside)))
                headers[at] = Header(header.text, remark="the units of the column beside it")
                break
    return replace(table, headers=tuple(headers), cells=cells)


def _is_believed(table: Table, at: int, settings: Settings) -> bool:
    """A loose header must have cells of its kind, and a short one a unit too."""
    header = table.headers[at]
    has_rival = len(table.positions(str(header.column))) > 1
    is_weak = has_rival and header.column and table.spec[header.column].kind == "choice" and rank(header, table.spec)
    if not header.column or not (header.is_loose or is_weak) or table.is_form:
        return True
    column, samples = table.spec[header.column], table.samples(at)
    has_unit = header.unit or settings.default_unit(table.spec.name, column.name) or any(map(unit_after, samples))
    if column.dimension and not column.dimension.implied and len(words(header.text)) == 1 and not has_unit:
        return False
    return column.kind == "tag" or column.name in settings.values or cells_fit(samples, column)


def _of_valve_sheet(table: Table, headers: list[Header], settings: Settings) -> Iterator[Header]:
    """Some headers beside a valve mean one thing or another, by what else the sheet has."""
    present = {header.column for header in headers}
    counts_spares = "duty_quantity" in present and "spare_quantity" not in present
    mapped = settings.columns.get("psvs", {}).values()
    for at, header in enumerate(headers):
        name = " ".join(words(name_part(header.text)))
        is_own = header.column in mapped or header.text.startswith(str(header.column))
        if (
            header.column == "load"
            and not is_own
            and not present & _OF_A_CASE
            and name.startswith(RECORDED_LOAD_HEADERS)
        ):
            yield header if "recorded_load" in present else replace(header, column="recorded_load")
        elif (header.column == "rated_flow" and "kind" not in present and not is_own) or (
            header.column in ("diameter", "length") and len(present & _SHAPE) < 2 and not is_own
        ):
            yield Header(header.text)
        elif (
            name == "gas"
            and not header.column
            and not table.is_form
            and "fluid" not in present
            and (not any(map(looks_like_figure, table.samples(at))))
        ):
            yield replace(header, column="fluid")
        elif name == "size" and not header.column and "vent_capacity" in present and "inlet_size" not in present:
            is_one_size = cells_fit(table.samples(at), PSVS["inlet_size"])
            yield (
                replace(header, column="inlet_size", unit=unit_in(header.text, PSVS["inlet_size"]))
                if is_one_size
                else header
            )
        elif header.column == "spare" and counts_spares and all(map(str.isdigit, table.samples(at))):
            yield replace(header, column="spare_quantity")
        elif header.column == "specific_gravity" and re.search("gas|vapor", name) and not present & {"phase", "mw"}:
            yield replace(header, implies=("phase", "gas"))
        elif header.column and header.column not in PSVS.by_name and not header.unit:
            yield replace(header, unit=settings.default_unit("psvs", header.column))
        else:
            yield header


def _looks_like_load(table: Table, at: int) -> bool:
    header, samples = table.headers[at], table.samples(at)
    figures = [unit for unit in map(unit_after, samples) if unit is not None]
    if header.remark or not header.text or not figures or NOT_A_LOAD.search(header.text):
        return False
    if table.spec is EQUIPMENT and not re.search("(?i)relie|psv", header.text):
        return False
    if unit_in(header.text, SCENARIOS["load"]) or any(units.FLOW.find(unit) for unit in figures if unit):
        return True
    unit = set_off_unit(header.text) or figures[0]
    is_of_other_kind = unit and any(
        each.find(unit) for each in (units.POWER, units.FORCE, units.VOLUME, units.FLOW_AREA, units.BORE)
    )
    names_cause = (
        not unit and cause_in(header.text) and not re.search(r"(?i)zone|circle|group|factor|\bno\b", header.text)
    )
    return bool({"load", "flow", "rate", "capacity"} & set(words(header.text)) or names_cause) and not is_of_other_kind


def _with_unread_properties(table: Table, headers: list[Header]) -> Iterator[Header]:
    """Without a viscosity a liquid is thin, and without a temperature steam is saturated: neither may go unread."""
    present = {header.column for header in headers}
    named = (text for at in table.positions("fluid", "phase") for text in table.samples(at))
    has_steam = "temperature" in table.spec.by_name and any("steam" in text.lower() for text in named)
    for at, header in enumerate(headers):
        said = set(words(header.text))
        if header.column or header.remark or not any(map(looks_like_figure, table.samples(at))):
            yield header
        elif (
            "viscosity" not in present
            and not said & _NOT_OF_LIQUID
            and ("viscosity" in said or unit_in(header.text, FLUIDS["viscosity"]))
        ):
            yield replace(header, suggestion="viscosity", misspelt=True)
        elif (
            has_steam
            and "temperature" not in present
            and not said & _NOT_AT_RELIEF
            and (said & {"temperature", "superheat"} or unit_in(header.text, SCENARIOS["temperature"]))
        ):
            yield replace(header, suggestion="temperature", misspelt=True)
        else:
            yield header


def _with_unread_behaviour(table: Table, headers: list[Header]) -> Iterator[Header]:
    """That a liquid foams, or that a reaction makes gas, must not go unread."""
    for at, header in enumerate(headers):
        cells = () if header.column or header.remark else table.samples(at)
        if table.spec is SCENARIOS and any(re.fullmatch(_MAKES_GAS, text) for text in cells):
            yield replace(header, column="note", suggestion=None, misspelt=False)
        elif re.search(r"(?i)\bfoam(s|y|ing)\b", header.text) and any(re.match(_SAYS_YES, text) for text in cells):
            yield replace(header, suggestion="foaming", misspelt=True)
        else:
            yield header


def _with_unread_fittings(table: Table, headers: list[Header]) -> Iterator[Header]:
    """Fittings that are counted, or given as a length under an unknown header, would be taken for none."""
    present = {header.column for header in headers}
    has_length = "fittings_length" in present or any(h.column == "length" and "eq" in h.text.lower() for h in headers)
    for at, header in enumerate(headers):
        meant = "fittings_length" if unit_in(header.text, HEADERS["fittings_length"]) else "fittings_k"
        is_unread = not header.column and re.search(_FITTINGS, header.text) and not has_length and meant not in present
        counts = is_unread and any(re.search("[1-9]", text) for text in table.samples(at))
        yield replace(header, suggestion=meant, misspelt=True) if counts else header


def _with_size_unit(table: Table, headers: list[Header], settings: Settings) -> Iterator[Header]:
    """Bare sizes of lines are inches, unless some are sizes that only DN has."""
    for at, header in enumerate(headers):
        if header.column == "size" and not header.unit and not settings.default_unit(table.spec.name, "size"):
            sizes = table.cells.select(cleaned(cell(at)).str.strip_prefix(TYPED).cast(pl.Float64, strict=False))
            is_metric = sizes.select(
                ((pl.first() > _LARGEST_INCHES) | pl.first().is_in([15.0, 25.0, 50.0, 65.0])).any()
            ).item()
            header = replace(header, unit="DN" if is_metric else "in")
        yield header


def settled_headers(table: Table, settings: Settings) -> Table:
    table = _with_unit_columns(table)
    headers = [h if _is_believed(table, at, settings) else Header(h.text) for at, h in enumerate(table.headers)]
    if table.spec is VALVE_ROWS:
        headers = list(_of_valve_sheet(table, headers, settings))
    if table.spec is CONNECTIONS or table.spec is HEADERS:
        headers = list(_with_size_unit(table, headers, settings))
    table = replace(table, headers=tuple(without_rivals(headers, table.spec)))
    if table.spec is VALVE_ROWS:
        table = with_form_wording(table, settings)
    unknown = [
        table.samples(at) if header.text and not header.column else () for at, header in enumerate(table.headers)
    ]
    headers = list(suggest(table.headers, table.spec, unknown))
    if table.is_form:
        # Among so many labels, some are always a letter away from a column.
        headers = [replace(h, misspelt=h.misspelt and h.suggestion == "total_back_pressure") for h in headers]
    if table.spec is VALVE_ROWS or table.spec is SCENARIOS or table.spec is FLUIDS:
        headers = list(_with_unread_properties(table, headers))
    if not table.is_form and table.spec in (VALVE_ROWS, SCENARIOS, FLUIDS, EQUIPMENT):
        headers = list(_with_unread_behaviour(table, headers))
    if table.spec is HEADERS:
        headers = list(_with_unread_fittings(table, headers))
    for at, header in enumerate(headers) if "unread_load" in table.spec.by_name else ():
        if not header.column and not header.misspelt and _looks_like_load(table, at):
            headers[at] = replace(
                header, remark=MAY_BE_LOAD, suggestion=None, unit=unit_in(header.text, SCENARIOS["load"])
            )
    return replace(table, headers=tuple(headers))
