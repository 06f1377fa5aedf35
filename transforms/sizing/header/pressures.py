"""The pressure that each duty's header stands at, and what that makes of its back pressure."""

from math import pi
from typing import NamedTuple

import numpy as np
import polars as pl

from psvreg.schemas import units
from psvreg.transforms.expressions import capped, col, floored, holds
from psvreg.transforms.frames import among, attach, collect, fetched, first_by, paired, picked, stacked, taken
from psvreg.transforms.frames.reasons import Rows
from psvreg.transforms.frames.working import CALCULATED, Part, Step, Trace, trace
from psvreg.transforms.plant.assembly import Plant
from psvreg.transforms.plant.bores import HAS_TAILPIPE
from psvreg.transforms.plant.words import IS_VACUUM
from psvreg.transforms.scenarios.frames import Loads
from psvreg.transforms.sizing.duties import Pairing
from psvreg.transforms.sizing.frames import Outcomes, Sized
from psvreg.transforms.sizing.header.causes import header_causes
from psvreg.transforms.sizing.header.frames import (
    STREAM,
    Causes,
    CommonCauses,
    Exposures,
    Flows,
    HeaderCases,
    HeaderDuties,
    Inflows,
    LooseDuties,
    Peaks,
)
from psvreg.transforms.sizing.header.inflows import Relieving, find_inflows
from psvreg.transforms.sizing.header.march import as_pipes, in_batches, joined_flows, tailpipe_end, with_pressures
from psvreg.transforms.sizing.header.streams import AIR_K, AIR_MW, AIR_TEMPERATURE, GAS_VOLUME, gas_stream, header_cases

_TERMS, _PRESSURE, _WORSE = col(list(STREAM)), col("header_pressure"), col("worse_pressure")
IS_GAP = col("is_unjoined") | col("unknown_flow").is_not_null()
_STEP = Step(
    "Header pressure",
    "Ph",
    _PRESSURE,
    units.PRESSURE,
    "the highest of its causes; junctions are not confirmed above Mach 0.3",
)


class Header(NamedTuple):
    alone: Outcomes
    """The cases as they stand at their stated back pressures, from which the loads are taken."""
    required_alone: pl.Series
    """Each duty's `device_required` there."""
    causes: Causes
    inflows: Inflows
    exposures: Exposures
    duties: HeaderDuties
    loose: LooseDuties
    peaks: Peaks
    working: list[Trace]

    def of(self, duties: pl.DataFrame, name: str = "header_pressure") -> pl.Series:
        """That column of the `HeaderDuties` for each of those duties; null for one that is on no header."""
        return attach(duties[["duty"]], self.duties[["duty", name]], "duty")[name]


def as_listed(inflows: pl.DataFrame) -> pl.DataFrame:
    return inflows.with_columns(_TERMS * (col("adds") & ~col("is_unjoined")))


def _at_worst(inflows: pl.DataFrame) -> pl.DataFrame:
    air = gas_stream(col("unknown_flow").fill_null(0.0), pl.lit(AIR_MW), pl.lit(AIR_K), pl.lit(AIR_TEMPERATURE))
    return inflows.with_columns(**{name: (col(name) + air.get(name, 0.0)) * col("adds") for name in STREAM})


def at_valves(inflows: pl.DataFrame, nodes: pl.DataFrame, plant: Plant) -> pl.Series:
    """`nodes` has the row of the `Flows` that each inflow enters. Only a known outlet line has a junction."""
    entries = pl.concat([plant.segments["next"], plant.places[Rows.DEVICES]["segment"]]).drop_nulls()
    is_junction = pl.Series(np.bincount(entries.to_numpy(), minlength=plant.segments.height) > 1)
    devices = plant.places[Rows.DEVICES].select(tailpipe=pl.when(HAS_TAILPIPE).then(pi / 4 * col("outlet_bore") ** 2))
    legs = inflows.select(
        *fetched(devices, "device", "tailpipe"),
        leg_flow=col("flow") / col("valves"),
        leg_gas=GAS_VOLUME / col("flow"),
        leg_wet=col("liquid") / col("flow"),
        is_side=pl.lit(is_junction).gather(col("segment")) | (col("valves") > 1),
    )
    leg, joined = ("leg_flow", "leg_gas", "leg_wet", "tailpipe"), ("flow", "gas", "wet", "area")
    end = tailpipe_end([*map(col, leg)], [*map(col, joined)], col("inlet"), col("is_side"), plant)
    pressure = pl.coalesce(pl.when(col("leg_flow") > 0, col("tailpipe").is_not_null()).then(end), "inlet")
    return collect(as_pipes(nodes.hstack(legs), plant).select(header_pressure=pressure)).to_series()


def _marched(inflows: pl.DataFrame, carried: pl.DataFrame, plant: Plant) -> tuple[pl.DataFrame, Flows]:
    flows, entered = joined_flows(carried, plant)
    solved = with_pressures(flows, plant)
    return inflows[["inflow"]].with_columns(at_valves(inflows, taken(solved, entered), plant)), solved


def _peaks(highest: pl.DataFrame, plant: Plant) -> Peaks:
    """A segment with no flow stands at the pressure of the next."""
    rows = attach(plant.segments, first_by(highest, "segment", -col("highest")), "segment")
    pressure = rows.select(pl.coalesce("highest", "exit_pressure", 0.0)).to_series().to_numpy(writable=True)
    origin, following = np.arange(rows.height), rows["next"].fill_null(0).to_numpy()
    for level in rows[["depth", "segment"]].filter(col("depth") > 0).sort("depth").partition_by("depth"):
        own = level["segment"].to_numpy()
        lower = own[pressure[following[own]] > pressure[own]]
        pressure[lower], origin[lower] = pressure[following[lower]], origin[following[lower]]
    return Peaks.of(
        rows, highest=pl.when(col("problem").is_null()).then(pl.Series(pressure)), cause=col("cause").gather(origin)
    )


def _pressures(inflows: Inflows, causes: Causes, plant: Plant) -> tuple[pl.DataFrame, Peaks]:
    """The inflows with their `header_pressure`, `worse_pressure` and `gap`."""
    rows = inflows.with_row_index("inflow").with_columns(fetched(plant.segments, "segment", "last"))
    listed = [pl.DataFrame(schema={"inflow": pl.UInt32, "header_pressure": pl.Float64})]
    highest = [pl.DataFrame(schema={"segment": pl.UInt32, "cause": pl.UInt32, "highest": pl.Float64})]
    worse, counts = listed.copy(), fetched(causes, "cause", "counts")[0]
    for batch in in_batches(rows, plant):
        pressures, flows = _marched(batch, as_listed(batch), plant)
        listed.append(pressures)
        highest.append(first_by(picked(flows, counts, "segment", "cause", highest="inlet"), "segment", -col("highest")))
    size = pl.coalesce("unknown_flow", "flow")
    gaps = first_by(rows.filter(IS_GAP, "adds"), ["cause", "last"], col("unknown_flow").is_null(), -size)
    rows = attach(
        rows,
        gaps.select("cause", "last", gap="inflow", lacks_load=col("unknown_flow").is_not_null()),
        ["cause", "last"],
    )
    worse += [_marched(batch, _at_worst(batch), plant)[0] for batch in in_batches(rows.drop_nulls("gap"), plant)]
    rows = attach(rows, pl.concat(listed), "inflow")
    rows = attach(rows, pl.concat(worse).rename({"header_pressure": "worse_pressure"}), "inflow")
    near = plant.atmosphere + (_PRESSURE - plant.atmosphere) / plant.settings.header.near_limit
    return rows.with_columns(worse_pressure=floored(_WORSE, pl.when("lacks_load").then(near))), _peaks(
        pl.concat(highest), plant
    )


def _exposures(relieving: Relieving, cases: HeaderCases, pressures: pl.DataFrame, sized: Sized) -> Exposures:
    """A case that counts only on a worse reading sees the pressure of those that it would relieve with."""
    families = picked(cases, col("family").is_not_null(), "case_row", "family")
    counted = families.filter(among(families["case_row"], cases.filter("counts")["case_row"]))
    members = relieving.members.filter(~col("is_doubted")).drop("is_doubted")
    of_families = paired(counted, members, "case_row")[["family", "cause"]].unique(maintain_order=True)
    members = stacked(members, paired(families, of_families, "family")[members.columns])
    causes = relieving.causes.drop_nulls("spare")
    duties = paired(sized[["duty", "case_row", "device"]], members.unique(maintain_order=True), "case_row")
    own = pressures.filter(~col("is_unjoined"), _PRESSURE.is_not_null())
    own = attach(own, causes[["cause", "spare", "origin"]], "cause").filter(~holds(col("spare") != col("device")))
    own = own.select(
        "device",
        "inflow",
        "header_pressure",
        "worse_pressure",
        "gap",
        solved="cause",
        cause=pl.coalesce("origin", "cause"),
    )
    return Exposures.of(paired(duties, own, ["cause", "device"]), cause="solved")


def _duties(exposures: Exposures, causes: Causes, inflows: Inflows, plant: Plant) -> HeaderDuties:
    # A common cause comes first, and so is named where a system alone builds the same.
    rows = first_by(
        exposures[["duty", "cause", "inflow", "header_pressure"]], "duty", -_PRESSURE.round_sig_figs(12), "cause"
    )
    worse = first_by(exposures.drop_nulls("worse_pressure"), "duty", -_WORSE).select(
        "duty",
        "worse_pressure",
        *fetched(causes, "cause", worse_cause="cause_name"),
        *fetched(
            inflows,
            "gap",
            "device",
            gap_is_unjoined="is_unjoined",
            gap_is_doubted="is_doubted",
            gap_is_supposed="is_supposed",
        ),
    )
    rows = attach(rows, worse.with_columns(fetched(plant.places[Rows.DEVICES], "device", gap_source="source")), "duty")
    rows = rows.sort("header_pressure", "duty").with_columns(*fetched(inflows, "inflow", "segment"))
    return HeaderDuties.of(
        rows.with_columns(*fetched(causes, "cause", "cause_name"), *fetched(plant.segments, "segment", header="tag")),
        place=Rows.HEADER.place(),
        worse_pressure=pl.when(_WORSE > _PRESSURE).then(_WORSE),
    )


def _loose(relieving: Relieving, pressures: pl.DataFrame, sized: Sized) -> LooseDuties:
    own = picked(
        pressures,
        col("is_unjoined") & ~col("is_supposed") & _WORSE.is_not_null(),
        "cause",
        "device",
        "is_doubted",
        "worse_pressure",
    )
    duties = picked(sized, among(sized["device"], own["device"]), "duty", "case_row", "device")
    rows = paired(paired(duties, relieving.members, "case_row"), own, ["cause", "device", "is_doubted"])
    return LooseDuties.of(first_by(rows, "duty", -_WORSE))


def solve_headers(loads: Loads, pairing: Pairing, sized: Sized, alone: Outcomes, plant: Plant) -> Header:
    """`sized` and `alone` are at the stated back pressures."""
    if plant.segments.is_empty():
        nothing = (Causes.empty(), Inflows.empty(), Exposures.empty(), HeaderDuties.empty(), LooseDuties.empty())
        return Header(alone, pl.Series(dtype=pl.Float64), *nothing, Peaks.empty(), [])
    is_wanted = among(alone["system"], plant.header_systems) & ~alone.select(IS_VACUUM).to_series()
    cases = HeaderCases.of(header_cases(pairing.cases, alone, is_wanted, plant).filter(is_wanted))
    every = header_causes(alone, loads, plant)
    common = CommonCauses.of(every.filter(among(every["case_row"], cases["case_row"])))
    relieving = find_inflows(common, cases, sized, pairing.likeness, plant)
    pressures, peaks = _pressures(relieving.inflows, relieving.causes, plant)
    exposures = _exposures(relieving, cases, pressures, sized)
    duties = _duties(exposures, relieving.causes, relieving.inflows, plant)
    working = trace(
        paired(duties[["duty", "header_pressure"]], sized[["duty", "case_id", "device"]], "duty"), [_STEP], Part.HEADER
    )
    loose = _loose(relieving, pressures, sized)
    required = sized[["duty", "device_required"]].sort("duty")["device_required"]
    return Header(alone, required, relieving.causes, relieving.inflows, exposures, duties, loose, peaks, [working])


def against(pairing: Pairing, pressure: pl.Series, plant: Plant) -> Pairing:
    """With each duty's header at that pressure; where it is null, as the device's row states.

    What a header adds to its exit pressure is variable, whatever is stated as constant. A stated built-up back pressure
    stands for an outlet line that is not described.
    """
    stated = ("destination_pressure", "constant_pressure", "back_pressure", "built_up_back_pressure", "segment")
    devices = plant.places[Rows.DEVICES].select(*stated, has_tailpipe=HAS_TAILPIPE)
    rows = pairing.duties.with_columns(
        *fetched(pairing.valves, "valve_row", "device", "back_pressure_origin"), header_pressure=pressure
    )
    rows = rows.with_columns(fetched(devices, "device", *devices.columns)).with_columns(
        fetched(plant.segments, "segment", "last")
    )
    destination, constant = floored(col("destination_pressure"), _PRESSURE), col("constant_pressure")
    rise = _PRESSURE - capped(constant, fetched(plant.segments, "last", "exit_pressure")[0])
    built_up = pl.when(~col("has_tailpipe")).then("built_up_back_pressure").fill_null(0.0)
    back = floored(col("back_pressure"), pl.when(_PRESSURE.is_not_null()).then(destination + built_up))
    return pairing.with_own(
        *rows.select(
            destination_pressure=destination,
            constant_pressure=capped(constant, destination - rise),
            back_pressure=back,
            back_pressure_origin=pl.when(back > col("back_pressure"))
            .then(CALCULATED)
            .otherwise("back_pressure_origin"),
        )
    )
