"""The sizes of pipe that would clear a device which its header takes beyond its limit, or leaves too small."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from psvreg.transforms.audit.header_flows import solved_flows
from psvreg.transforms.equations.standard_sizes import header_sizes
from psvreg.transforms.expressions import col, figure, floored, holds
from psvreg.transforms.frames import among, attach, collect, fetched, first_by, paired, stacked, taken
from psvreg.transforms.frames.index import Index, as_series, numbered
from psvreg.transforms.plant.assembly import Plant
from psvreg.transforms.plant.words import ValveType
from psvreg.transforms.sizing.back_pressure import highest_back_pressure, is_beyond_limit
from psvreg.transforms.sizing.governing import Sizing
from psvreg.transforms.sizing.header.frames import Flows
from psvreg.transforms.sizing.header.march import with_pressures
from psvreg.transforms.sizing.header.pressures import Header, against, at_valves
from psvreg.transforms.sizing.lines.built_up import size_with_lines

_BACK = col("back_pressure")
_ROWS_AT_ONCE, _FEW, _NAMED, _EVERY = 1_000_000, 3, 10, 1_000_000
# Sizing costs much the same for few rows as for many, so each round tries several sizes.
_SIZES_AT_ONCE = 4
_SERIES = "of 2, 3, 4, 6 to 20 by twos, 24, 28, 30, 32, and 36 in upwards by sixes"
_OWN_FAULT = "no size of the header will do: enlarge its outlet line or its own outlet, or lower the exit pressure"
FAILS = col("is_over") | holds(col("device_required") > col("most_required"))
"""`most_required` is the area that its device can need before its event is undersized."""


def against_limits(rows: pl.DataFrame, sizing: Sizing, plant: Plant) -> pl.DataFrame:
    """For each `duty` at a `header_pressure`. Those of one `trial` relieve together."""
    trial = against(sizing.pairing.only(rows["duty"]), rows["header_pressure"], plant).with_own(rows["trial"])
    sized, _, _ = size_with_lines(trial, plant)
    start = pl.when(valve_type=ValveType.CONVENTIONAL).then("constant_pressure").otherwise(plant.atmosphere)
    limit = highest_back_pressure(plant)
    return collect(
        trial.described(sized.sort("duty")).select(
            "back_pressure",
            "device_required",
            limit=limit,
            used=(_BACK - start) / (limit - start),
            is_over=is_beyond_limit(plant) | (_BACK >= col("inlet_pressure")),
        )
    )


def _ways(starts: pl.Series, flows: Flows) -> pl.DataFrame:
    """For each `way`, every `flow_row` from its start to the end of its header."""
    following = flows["next_row"].cast(pl.Int32).fill_null(-1).to_numpy()
    way, at, steps = np.arange(len(starts), dtype=np.int32), starts.to_numpy().astype(np.int32), []
    while len(way):
        steps.append((way, at))
        way, at = way[following[at] >= 0], following[at][following[at] >= 0]
    return pl.DataFrame(
        {
            name: as_series(np.concatenate(each))
            for name, each in zip(("way", "flow_row"), zip(*steps, strict=True), strict=True)
        }
    )


def _with_bores(trials: pl.DataFrame, bores: pl.DataFrame, flows: Flows, header: Header, plant: Plant) -> pl.Series:
    """The header pressure of each trial, with the `least` bores of its attempt's segments."""
    steps = _ways(trials["start"], flows).with_columns(fetched(trials, "way", "attempt"))
    rows = steps.hstack(taken(flows, steps["flow_row"])).with_columns(
        fetched(plant.segments, "segment", "depth", "bore")
    )
    rows = attach(rows, bores, ["attempt", "segment"]).with_columns(bore=floored(col("bore"), col("least")))
    rows = rows.sort("depth", maintain_order=True)
    places = Index(rows[["way", "flow_row"]])
    rows = rows.with_columns(next_row=places.rows(rows[["way", "next_row"]]))
    firsts = places.rows(trials.with_row_index("way")[["way", "start"]])
    nodes = taken(with_pressures(rows, plant).with_columns(rows["bore"]), firsts)
    return at_valves(taken(header.inflows, trials["inflow"]), nodes, plant)


def _ranked(failing: pl.DataFrame, flows: Flows, plant: Plant) -> pl.DataFrame:
    """Each device's segments by their loss in its worst cause, with the largest standard `size` that each has."""
    worst = first_by(failing, "device", ~col("is_worst"), -col("used"))
    steps = _ways(worst["start"], flows).with_columns(
        *fetched(worst, "way", "device"), *fetched(flows, "flow_row", "segment", "inlet", "next_row")
    )
    steps = steps.with_columns(
        *fetched(flows, "next_row", after="inlet"), *fetched(plant.segments, "segment", "exit_pressure", "bore", "tag")
    )
    size = np.searchsorted(header_sizes()[1], steps["bore"].to_numpy() * 1.03) - 1
    steps = steps.with_columns(size=size).sort(
        "device", pl.coalesce("after", "exit_pressure") - col("inlet"), "segment"
    )
    return steps.select("device", "segment", "tag", "size", rank=pl.int_range(pl.len()).over("device"))


@dataclass(frozen=True)
class _Search:
    """An attempt raises the `count` segments that lose most on the way of a `device` by so many `steps` of size."""

    failing: pl.DataFrame
    ranked: pl.DataFrame
    flows: Flows
    sizing: Sizing
    plant: Plant

    def raised(self, attempts: pl.DataFrame) -> pl.DataFrame:
        sizes, bores = header_sizes()
        segments = paired(attempts, self.ranked, "device").filter(col("rank") < col("count"))
        at = (segments["size"] + segments["steps"]).clip(0, len(sizes) - 1).to_numpy()
        return segments.with_columns(inches=sizes[at], least=bores[at])

    def clears(self, attempts: pl.DataFrame) -> pl.Series:
        """Whether each clears its device in every cause."""
        if attempts.is_empty():
            return pl.Series(dtype=pl.Boolean)
        attempts, plant = attempts.with_row_index("attempt"), self.plant
        bores = self.raised(attempts)[["attempt", "segment", "least"]]
        own = paired(attempts[["attempt", "device"]], self.failing, "device")
        at_once = max(_ROWS_AT_ONCE // (plant.segments.select(col("depth").max()).item() + 1), 1)
        pressure = pl.concat(
            _with_bores(part, bores, self.flows, self.sizing.header, plant) for part in own.iter_slices(at_once)
        )
        own = own.with_columns(pressure, trial=numbered(own[["attempt", "cause"]]))
        return ~among(attempts["attempt"], self._still_failing(own)["attempt"])

    def _still_failing(self, trials: pl.DataFrame) -> pl.DataFrame:
        found = against_limits(trials, self.sizing, self.plant).with_columns(trials["most_required"])
        return trials.filter(found.select(FAILS).to_series())

    def failing_at_exit(self, devices: pl.Series) -> pl.Series:
        """Those of the devices that would fail though the header lost nothing."""
        own = self.failing.filter(among(self.failing["device"], devices))
        if own.is_empty():
            return own["device"]
        last = fetched(self.plant.segments, "segment", "last")
        own = own.with_columns(last).with_columns(fetched(self.plant.segments, "last", header_pressure="exit_pressure"))
        return self._still_failing(own)["device"]


def _fewest_segments(search: _Search) -> pl.DataFrame:
    """By device, the first `count` that clears it at the largest size. No row where none does."""
    largest = search.ranked.filter(rank=0).select("device", count=_EVERY, steps=len(header_sizes()[0]) - 1)
    curable = largest.filter(search.clears(largest))
    fewer = pl.concat(curable.with_columns(count=count) for count in (1, _FEW))
    return first_by(stacked(fewer.filter(search.clears(fewer)), curable), "device", "count")


def _fewest_steps(clearing: pl.DataFrame, search: _Search) -> pl.DataFrame:
    """Lowers each one's `steps`, which always clear, towards the most that are known to fall `short`."""
    rows, steps, short = clearing.with_columns(short=0), col("steps"), col("short")
    shares = pl.DataFrame({"share": np.arange(1, _SIZES_AT_ONCE + 1) / (_SIZES_AT_ONCE + 1)})
    while (unsettled := rows.filter(steps - short > 1)).height:
        between = floored((short + (steps - short) * col("share")).floor().cast(pl.Int32), short + 1)
        tried = unsettled.join(shares, how="cross").select("device", "count", steps=between).unique(maintain_order=True)
        tried = tried.with_columns(clears=search.clears(tried))
        fewest = steps.filter("clears").min()
        found = tried.group_by("device").agg(fewest=fewest, most=steps.filter(~holds(steps >= fewest)).max())
        rows = attach(rows, found, "device").select(
            "device", "count", steps=pl.coalesce("fewest", steps), short=pl.coalesce("most", short)
        )
    return rows.drop("short")


def find_cures(failing: pl.DataFrame, header: Header, sizing: Sizing, plant: Plant) -> pl.DataFrame:
    """By device: the segment that loses most is enlarged, or else the few that do, or else all on its way."""
    flows = solved_flows(header, failing["cause"], plant)
    failing = failing.with_columns(start=Index(flows[["cause", "segment"]]).rows(failing[["cause", "segment"]]))
    failing = failing.drop_nulls("start")
    search = _Search(failing, _ranked(failing, flows, plant), flows, sizing, plant)
    sized = search.raised(_fewest_steps(_fewest_segments(search), search)).group_by("device", maintain_order=True)
    each = pl.format("{} to {} in", "tag", figure(col("inches")))
    cures = sized.agg(col("steps", "inches").first(), count=pl.len(), each=each)
    rows = attach(search.ranked.filter(rank=0), cures, "device")
    is_own_fault = among(rows["device"], search.failing_at_exit(rows.filter(col("count").is_null())["device"]))
    steps = pl.when(steps=1).then(pl.lit("one size")).otherwise(pl.format("{} sizes", "steps"))
    cure = (
        pl.when(col("count") <= _NAMED)
        .then("enlarge " + col("each").list.join(", ").str.replace(r"(.*in), ", "$1 and "))
        .when(col("count") > _NAMED)
        .then(
            pl.format("{} loses most: make all {} segments on its way larger by {}, " + _SERIES, "tag", "count", steps)
        )
        .when(is_own_fault)
        .then(pl.lit(_OWN_FAULT))
        .otherwise(pl.format("{} loses most, and no standard size will do: divide the header's load", "tag"))
    )
    return rows.select("device", limiting="segment", clearing_size=pl.when(count=1).then("inches"), cure=cure)
