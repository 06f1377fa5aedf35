"""Finding the header of a table among a grid's first rows, and which list that table is."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import zip_longest

import polars as pl

from psvreg.flows.reading.grid import SEARCHED_ROWS, Grid
from psvreg.flows.reading.layouts.labels import columns_named, header_score, is_data, read_label
from psvreg.flows.reading.layouts.table import BESIDE_RECORDS, samples_of
from psvreg.schemas.column import ListSpec
from psvreg.schemas.lists import AS_WRITTEN, HEADERS, VALVE_ROWS
from psvreg.schemas.settings import Settings
from psvreg.transforms.parsing.figures import is_unit
from psvreg.transforms.parsing.headers import rank
from psvreg.transforms.parsing.instruments import kind_by_tag
from psvreg.transforms.parsing.text import RELIEF_TAG

Cells = Sequence[str | None]
# Beside its key, any one of these sets of columns tells a list. In the order in which they are tried.
TELLING = {
    "instruments": ({"cv"}, {"kv"}, {"downstream"}, {"upstream_pressure"}),
    "connections": ({"from", "to"},),
    "headers": ({"to", "exit_pressure"},),
    "exchangers": ({"shell_design_pressure"}, {"tube_design_pressure"}, {"tube_od"}),
    "scenarios": ({"scenario", "load"}, {"scenario", "heat_input"}, {"scenario", "applicable"}),
    "waivers": ({"check", "reason"},),
    "equipment": ({"design_pressure"}, {"diameter", "length"}, {"kind", "fluid"}),
    "psvs": ({"set_pressure"},),
    "fluids": ({"mw"}, {"composition"}, {"liquid_density"}, {"latent_heat"}, {"distillation"}),
}


def tells_list(name: str, columns: set[str | None]) -> bool:
    return any(telling <= columns for telling in TELLING[name])


@dataclass(frozen=True)
class HeaderRow:
    """The row of a grid that names the most columns of one list."""

    grid: Grid
    spec: ListSpec
    settings: Settings
    row: int
    texts: Cells
    """Of two tiers, both together."""
    second_texts: Cells = ()
    """Where a record has two rows, each with headers of its own: those of the second."""

    @cached_property
    def columns(self) -> set[str | None]:
        return {header.column for header in columns_named([*self.texts, *self.second_texts], self.spec, self.settings)}

    def under(self, position: int) -> tuple[str, ...]:
        below = self.grid.rows.head(4 * SEARCHED_ROWS).filter(pl.col("row") > self.row)
        return samples_of(below["cells"].list.get(position, null_on_oob=True))

    @cached_property
    def key_position(self) -> int | None:
        """Relief valves are known by their tags too, under any header."""
        key = self.spec.key[0]
        named = [
            (rank(header, self.spec), at)
            for at, text in enumerate(self.texts)
            for header in columns_named([text], self.spec, self.settings)[:1]
            if header.column == key
        ]
        if self.spec is VALVE_ROWS and (not named or min(named)[0]) and self.columns:
            by_tags = (at for at in range(len(self.texts)) if _are_relief_tags(self.under(at), whole=True))
            if (found := next(by_tags, None)) is not None:
                return found
        if self.spec is HEADERS and not named and "exit_pressure" in self.columns:
            # A segment with no name goes by the node at its inlet.
            starts = (at for at, text in enumerate(self.texts) if self._names(text, "from"))
            return next(starts, None)
        return min(named)[1] if named else None

    def _names(self, text: str | None, column: str) -> bool:
        return any(header.column == column for header in columns_named([text], self.spec, self.settings))

    @cached_property
    def keys(self) -> tuple[str, ...]:
        return () if self.key_position is None else self.under(self.key_position)

    @property
    def has_key(self) -> bool:
        return self.key_position is not None and set(self.spec.key[1:]) <= self.columns

    @property
    def score(self) -> int:
        return len(self.columns | ({self.spec.key[0]} if self.has_key else set()))

    @property
    def tells_list(self) -> bool:
        return self.has_key and tells_list(self.spec.name, self.columns)

    @property
    def has_values(self) -> bool:
        """Figures or tags stand among its labels, as in a row of a data sheet."""
        return any(is_data(text) for text in self.texts if text)

    @property
    def record_keys(self) -> list[str]:
        return [key for key in self.keys if not re.fullmatch(BESIDE_RECORDS, key)]

    @property
    def holds_records(self) -> bool:
        """Its key column holds tags or names, and not the labels of a data sheet."""
        keys = self.record_keys
        labels = sum(bool(read_label(key, self.spec, self.settings).column) for key in keys)
        return self.has_key and 2 * labels < max(len(keys), 1) and (self.tells_list or not self.has_values)

    @property
    def has_several_valves(self) -> bool:
        """Figures stand in several rows under a header of the set pressure."""
        named = (columns_named([text], self.spec, self.settings) for text in self.texts)
        at = next((at for at, each in enumerate(named) if any(h.column == "set_pressure" for h in each)), None)
        below = () if at is None or self.has_values else self.under(at)
        return (
            len(below) > 0 and all(map(is_data, below)) and self.grid.rows.filter(pl.col("row") > self.row).height > 1
        )

    @property
    def lists_relief_valves(self) -> bool:
        return _are_relief_tags(self.keys)

    @property
    def lists_control_valves(self) -> bool:
        tags = pl.Series("tag", [key for key in self.keys if not re.search(RELIEF_TAG, key)], pl.String)
        kinds = tags.to_frame().select(kind_by_tag(pl.col("tag"))).to_series()
        of_instruments = tags.str.contains(r"(?i)(^|[^a-z])[AFLPT]D?I?[TGIESC][-_ ]?[0-9]").sum()
        return kinds.count() > 0 and 2 * (kinds.count() + of_instruments) > len(self.keys)


def _are_relief_tags(texts: Sequence[str], whole: bool = False) -> bool:
    tags = [text for text in texts if re.search(r"\d", text) or whole]
    is_tag = (re.search(RELIEF_TAG, text[:14]) for text in tags)
    return 2 * sum(map(bool, is_tag)) > len(tags)


def _two_tiers(upper: Cells, lower: Cells, spec: ListSpec, settings: Settings) -> list[str]:
    """One row of headers from two, where "Shell side" stands over "Fluid" and "Design pressure"."""
    texts, group = [], ""
    for above, below in zip_longest(upper, lower):
        group = above or group
        below = None if below == above else below
        forms = (f"{group} {below}".strip(), f"{below} {group}".strip()) if below else ()
        both = next((form for form in forms if read_label(form, spec, settings).column), None)
        is_bound = group and below and re.fullmatch(r"(?i)(min|max|norm)\w*\.?", below.strip())
        # "Revamp" under a load is still a load, of some kind.
        is_of_load = group and below and read_label(group, spec, settings).column == "load"
        texts.append(both or (f"{below} {group}" if is_bound or is_of_load else below or above or ""))
    return texts


def _has_own_headers(upper: Cells, lower: Cells, spec: ListSpec, settings: Settings) -> bool:
    def column(text: str | None) -> str | None:
        return read_label(text, spec, settings).column

    apart = [
        (column(above), column(below))
        for above, below in zip(upper, lower, strict=False)
        if column(above) and column(below) and not column(f"{above} {below}")
    ]
    return sum(above != below for above, below in apart) >= 2 and not any(is_data(cell) for cell in lower if cell)


def find_header(grid: Grid, spec: ListSpec, settings: Settings) -> HeaderRow:
    early: dict[int, Cells] = dict(grid.rows.head(SEARCHED_ROWS).iter_rows())

    def score(candidate: tuple[int, Cells]) -> int:
        filled = [cell for cell in candidate[1] if cell]
        # Passing over rows of data keeps the search quick.
        is_record = sum(map(is_data, filled)) > len(filled) / 3 and not is_first(candidate[0])
        return 0 if is_record else header_score(filled, spec, settings)

    def is_first(row: int) -> bool:
        return row == next(iter(early))

    row, cells = max(list(early.items()) or [(0, [])], key=score)
    for at in (at for at in (row + 1, row) if {at - 1, at} <= early.keys()):
        if _has_own_headers(early[at - 1], early[at], spec, settings):
            return HeaderRow(grid, spec, settings, at, early[at - 1], early[at])
    tiers: list[tuple[int, Cells]] = [
        (at, _two_tiers(early[at - 1], early[at], spec, settings))
        for at in (row, row + 1)
        if {at - 1, at} <= early.keys() and not any(is_data(cell) for cell in early[at] if cell)
    ]
    # Under a header, a row of data that happens to hold a column's name is no second tier.
    # Words under a header that spans several columns tell those apart.
    spanned = [below for above, below in zip_longest(cells, early.get(row + 1, ())) if below and not above]
    has_bounds = bool(spanned) and not any(is_unit(text) for text in spanned)
    tiers = [
        tier
        for tier in tiers
        if score(tier) > score((row, cells)) + (tier[0] > row) - 3 * (has_bounds and tier[0] > row)
    ]
    row, cells = max(reversed(tiers), key=score, default=(row, cells))
    return HeaderRow(grid, spec, settings, row, cells)


def _by_content(as_list: Callable[[str], HeaderRow], named: str | None) -> str | None:
    valves = as_list("psvs")
    sizes = bool(valves.columns & {"orifice", "load"})
    if valves.lists_relief_valves and ("set_pressure" in valves.columns or (sizes and named in (None, "psvs"))):
        return "psvs"
    # A breather is often PV-1, as a pressure control valve is.
    if as_list("psvs").columns & {"vent_capacity", "vacuum_capacity", "vacuum_set_pressure"}:
        return "psvs"
    if as_list("instruments").lists_control_valves:
        return "instruments"
    if valves.tells_list and (sizes or named == "psvs"):
        return "psvs"
    if named == "psvs" and valves.lists_relief_valves:
        return named
    return next((name for name in TELLING if as_list(name).tells_list), None)


def which_list(grid: Grid, named: str | None, settings: Settings) -> HeaderRow | None:
    """By its content; by the list that it is `named` for where the content agrees, or says nothing."""
    as_list = cache(lambda name: find_header(grid, AS_WRITTEN[name], settings))
    # With no exit_pressure it would pass for equipment, and its valves for ones with no header.
    if named == "headers" and (own := as_list(named)).has_key and {"to", "length"} <= own.columns:
        return own
    if named and (own := as_list(named)).tells_list:
        is_misnamed = (
            own.lists_control_valves and not own.columns & {"orifice", "load"}
            if named == "psvs"
            else named in ("equipment", "scenarios") and own.lists_relief_valves and as_list("psvs").tells_list
        )
        if not is_misnamed:
            return own
    name = _by_content(as_list, named) or named
    return as_list(name) if name else None
