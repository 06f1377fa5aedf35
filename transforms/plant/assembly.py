"""The plant as the later stages see it: numbered rows, each in its relief system."""

from dataclasses import dataclass, replace
from functools import cached_property

import polars as pl

from psvreg.schemas.lists.equipment import OTHER_FLUIDS
from psvreg.schemas.register import Register
from psvreg.schemas.settings import Settings
from psvreg.transforms.expressions import barg, col, text_if
from psvreg.transforms.fluids.library import Library
from psvreg.transforms.fluids.properties import Fluids
from psvreg.transforms.fluids.stated import stated_properties
from psvreg.transforms.fluids.words import FlowBasis
from psvreg.transforms.frames import among, any_row, attach, fetched, first_by, is_blank, picked
from psvreg.transforms.frames.index import Index, numbered
from psvreg.transforms.frames.reasons import Rows
from psvreg.transforms.frames.threads import Threads
from psvreg.transforms.parsing.rejections import REJECTED, rejections, set_aside
from psvreg.transforms.plant.bores import ENDS
from psvreg.transforms.plant.doubts import find_doubts
from psvreg.transforms.plant.frames import (
    FLOW_BASES,
    UPSTREAM,
    Devices,
    Doubts,
    Equipment,
    Instruments,
    Items,
    Segments,
    Sides,
    StatedRows,
    Systems,
    Unjoined,
    Unplaced,
)
from psvreg.transforms.plant.header_tree import build_segments
from psvreg.transforms.plant.header_valves import on_headers
from psvreg.transforms.plant.heights import with_heights
from psvreg.transforms.plant.item_rows import IS_DESCRIBED
from psvreg.transforms.plant.links import Links, link
from psvreg.transforms.plant.network.frames import Sources
from psvreg.transforms.plant.network.nodes import item_nodes, with_drive
from psvreg.transforms.plant.network.tracing import Traced, has_network, reject_unknown_ends, sources_of, trace
from psvreg.transforms.plant.rejector import Rejector
from psvreg.transforms.plant.relieving_pressures import with_relieving_pressures
from psvreg.transforms.plant.stated_rows import stated_rows
from psvreg.transforms.plant.strays import held_by_strays, within_reach_of_unplaced
from psvreg.transforms.plant.systems import described_items, join_devices
from psvreg.transforms.plant.tank_causes import with_tank_causes
from psvreg.transforms.plant.tanks import at_design_pressure, is_tank, is_weak, with_vents
from psvreg.transforms.plant.valve_places import with_level_valves

_SOUND = col("set_aside").is_null()
_IS_PROTECTED = _SOUND & col("system").is_not_null()


@dataclass(frozen=True)
class Plant:
    settings: Settings
    fluids: Fluids
    links: Links
    devices: Devices
    items: Items
    systems: Systems
    listed_equipment: Equipment
    listed_sides: Sides
    listed_instruments: Instruments
    stated_rows: StatedRows
    doubts: Doubts
    unplaced: Unplaced
    sources: Sources
    traced: Traced | None
    segments: Segments
    unjoined: Unjoined
    rejected_rows: pl.DataFrame
    places: dict[Rows, pl.DataFrame]
    """The frames whose rows the places number. They stay whole where a what-if leaves systems out of those above."""

    @property
    def atmosphere(self) -> float:
        return self.settings.atmospheric_pressure

    @property
    def threads(self) -> Threads:
        return Threads.for_rows(self.devices.height)

    @property
    def header_systems(self) -> pl.Series:
        """Those with a device that discharges into a header, or may."""
        is_unjoined = among(self.devices["device"], self.unjoined["device"])
        return self.devices["system"].filter(self.devices["segment"].is_not_null() | is_unjoined)

    @cached_property
    def equipment(self) -> Equipment:
        """That which scenarios are derived from: sound, protected, and within API 520. So too the next two."""
        in_scope = ~is_tank(self.atmosphere) & ~is_weak(self.atmosphere)
        return Equipment.of(self.listed_equipment.filter(_IS_PROTECTED, in_scope, ~col("side_unknown"), IS_DESCRIBED))

    @cached_property
    def sides(self) -> Sides:
        return Sides.of(self.listed_sides.filter(_IS_PROTECTED, ~is_weak(self.atmosphere)))

    @cached_property
    def tanks(self) -> Equipment:
        """The same within API 2000."""
        return Equipment.of(self.listed_equipment.filter(_IS_PROTECTED, is_tank(self.atmosphere), IS_DESCRIBED))

    @cached_property
    def vented_systems(self) -> pl.Series:
        return self.systems["system"].filter(self.systems["is_vented"])

    @cached_property
    def instruments(self) -> Instruments:
        return Instruments.of(self.listed_instruments.filter(_IS_PROTECTED))


def _rejected_devices(register: Register, devices: pl.DataFrame) -> pl.DataFrame:
    atmosphere = register.settings.atmospheric_pressure
    is_held_shut = _SOUND & (col("back_pressure") >= col("normal_pressure") * (1 - 1e-12))
    has_no_bore = {end: _SOUND & col(f"{end}_size").is_not_null() & col(f"{end}_bore").is_null() for end in ENDS}
    if not any_row(devices, pl.any_horizontal(is_held_shut, *has_no_bore.values())):
        return pl.DataFrame(schema=REJECTED)
    parts = {f"{name}_back_pressure": col(f"{name}_back_pressure") - atmosphere for name in ("total", "superimposed")}
    parts |= {f"{name}_back_pressure": col(f"{name}_back_pressure") for name in ("built_up", "variable")}
    faults = devices.filter(is_held_shut).select(
        "row",
        column=pl.coalesce(text_if(part == pl.max_horizontal(parts.values()), name) for name, part in parts.items()),
        reason=pl.format(
            "makes the back pressure {}, at or above the relieving pressure of {}",
            barg(col("back_pressure"), atmosphere),
            barg(col("normal_pressure"), atmosphere),
        ),
    )
    no_such_pipe = [
        devices.filter(condition).select(
            "row",
            column=pl.lit(f"{end}_schedule"),
            reason=pl.lit(f"is not made in that {end}_size: give {end}_diameter"),
        )
        for end, condition in has_no_bore.items()
    ]
    return rejections("psvs", register.sources["psvs"], pl.concat([faults, *no_such_pipe]))


def _with_blockers(systems: pl.DataFrame, devices: Devices, links: Links) -> Systems:
    """A duty device's data blocks its system, and so does a spare's word on what is protected."""
    faulty = picked(devices, col("problem").is_not_null(), "system", "problem", "is_duty", "tag_key")
    names_unknown = among(faulty["tag_key"], picked(links.protects, col("item_key").is_null(), "tag_key")["tag_key"])
    problems = first_by(faulty.filter(faulty["is_duty"] | names_unknown)[["system", "problem"]], "system")
    all_spare = text_if(col("duty_count") == 0, "every device of the system is marked spare, so none is on duty")
    limit = pl.when("knows_design").then("design_pressure").otherwise("basis_pressure")
    return Systems.of(attach(systems, problems, "system"), blocked=pl.coalesce("problem", all_spare), limit=limit)


def _with_places(rows: pl.DataFrame, kind: Rows) -> pl.DataFrame:
    bases = (
        FlowBasis.none().alias(name) if is_blank(rows[name]) else FlowBasis.read(col(name)).alias(name)
        for name in FLOW_BASES
        if name in rows.columns
    )
    return rows.with_columns(*bases, place=kind.place())


def _in_order(register: Register, *rejected: pl.DataFrame) -> pl.DataFrame:
    order = col("list").replace_strict({name: at for at, name in enumerate(register.lists)}, return_dtype=pl.Int8)
    cells = ["file", "row", "cell", "column", "value", "reason"]
    return (
        pl.concat(rejected).sort(order, "record", maintain_order=True).unique(cells, keep="first", maintain_order=True)
    )


def assemble_plant(register: Register, library: Library) -> Plant:
    atmosphere, links = register.settings.atmospheric_pressure, link(register)
    threads = Threads.for_rows(links.psvs.height)
    fluids, in_systems = threads.both(
        lambda: Fluids(stated_properties(links.fluids), library, atmosphere, register.settings.fire.boil_off),
        lambda: join_devices(_with_places(links.psvs, Rows.DEVICES), links.protects, atmosphere),
    )
    joined, named = in_systems
    item_keys, fluid_keys = Index(named["item_key"]), Index(fluids.stated["fluid_key"])

    def numbered_rows(rows: pl.DataFrame, kind: Rows) -> pl.DataFrame:
        ids = {"item_id": item_keys.rows(rows["item_key"]), "fluid_id": fluid_keys.rows(rows["fluid_key"])}
        return _with_places(rows, kind).with_columns(**ids).with_columns(fetched(named, "item_id", "system"))

    def fluid_ids(rows: pl.DataFrame, name: str) -> pl.Series:
        return fluid_keys.rows(rows[f"{name}_key"]).alias(f"{name}_id")

    equipment, sides = threads.both(
        lambda: numbered_rows(links.equipment, Rows.EQUIPMENT), lambda: numbered_rows(links.sides, Rows.SIDES)
    )
    items = described_items(named, sides, equipment)
    joined = with_vents(joined, items, equipment, atmosphere)
    joined, unblocked = with_relieving_pressures(joined, items, register.settings)
    joined, unblocked = at_design_pressure(joined, unblocked, equipment, atmosphere)
    joined = with_heights(joined, items, equipment, register.settings.grade_elevation)
    rejector = Rejector(register)
    segments = build_segments(register.headers, rejector, register.settings)
    joined, unjoined = on_headers(joined, segments, rejector, register)
    bad_devices = _rejected_devices(register, joined)
    devices = Devices.of(
        set_aside(joined, bad_devices), problem=pl.coalesce("set_aside", "problem"), place=Rows.DEVICES.place()
    )
    systems = _with_blockers(unblocked, devices, links)
    pressures = fetched(systems, "system", "basis_pressure", "normal_pressure", "fire_pressure")
    equipment = with_drive(equipment, register.sources.get("equipment"))
    listed_equipment = Equipment.of(
        equipment.with_columns(*pressures, *(fluid_ids(equipment, name) for name in OTHER_FLUIDS))
    )
    listed_sides = Sides.of(sides.with_columns(*pressures, fluid_ids(sides, "other_fluid")))
    valves = with_level_valves(numbered_rows(links.instruments, Rows.INSTRUMENTS), register.sources.get("instruments"))
    valves = valves.with_columns(
        fluid_ids(valves, "upstream_gas"), **{name: pl.lit(None, dtype) for name, (dtype, _) in UPSTREAM.items()}
    )
    traced = None
    if has_network(links):
        nodes = item_nodes(listed_equipment, listed_sides, items, atmosphere)
        traced = trace(links, valves, nodes, fluid_keys, systems, register.settings)
        reject_unknown_ends(rejector, traced, links)
        valves = traced.instruments
        links = replace(links, instruments=valves[links.instruments.columns])
    tags = valves["tag_key"]
    instruments = Instruments.of(
        valves.with_columns(pressures),
        place=Rows.INSTRUMENTS.place(),
        subject=pl.coalesce(item_keys.rows(tags), numbered(tags) + items.height),
    )
    sources = sources_of(traced, instruments, items, systems) if traced else Sources.empty()
    scenarios = _with_places(links.scenarios, Rows.STATED)
    stated = stated_rows(scenarios, items, item_keys, fluid_keys, devices, instruments)
    stated = with_tank_causes(stated, systems, listed_equipment, atmosphere)
    strays = held_by_strays(links, devices, items, systems)
    doubts = find_doubts(links, items, systems, listed_equipment, listed_sides, instruments, stated, strays, atmosphere)
    return Plant(
        register.settings,
        fluids,
        links,
        devices,
        items,
        systems,
        listed_equipment,
        listed_sides,
        instruments,
        stated,
        doubts,
        within_reach_of_unplaced(links, devices, items, systems),
        sources,
        traced,
        segments,
        unjoined,
        _in_order(register, links.rejected_rows, bad_devices, *rejector.rejected[1:]),
        {
            Rows.DEVICES: devices,
            Rows.EQUIPMENT: listed_equipment,
            Rows.SIDES: listed_sides,
            Rows.INSTRUMENTS: instruments,
            Rows.FLUIDS: fluids.stated,
            Rows.STATED: scenarios,
            Rows.DOUBTS: doubts,
            Rows.SYSTEMS: systems,
            Rows.SOURCES: sources,
        },
    )
