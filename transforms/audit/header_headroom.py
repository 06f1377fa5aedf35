"""How far throughput can grow before a header's pressure takes the capacity that a valve has to spare."""

import numpy as np
import polars as pl

from psvreg.transforms.expressions import col, floored
from psvreg.transforms.frames import attach, collect, fetched, paired
from psvreg.transforms.plant.assembly import Plant
from psvreg.transforms.sizing.areas import prepare
from psvreg.transforms.sizing.back_pressure import is_beyond_limit
from psvreg.transforms.sizing.governing import Sizing
from psvreg.transforms.sizing.words import Method

_HALVINGS = 12
_GROWTH, _PRESSURE, _EXIT = col("growth"), col("header_pressure"), col("exit_pressure")
# In isothermal flow the squares of two pressures differ by the square of the flow.
_GROWN = (_EXIT**2 + (_PRESSURE**2 - _EXIT**2) * (1 + _GROWTH) ** 2).sqrt()


def with_header_limits(events: pl.DataFrame, sizing: Sizing, plant: Plant) -> pl.DataFrame:
    """Lowers each event's `throughput_headroom`. Every load of its cause is taken to grow as its own does."""
    if sizing.header.duties.is_empty():
        return events
    pairing, events = sizing.pairing, events.with_row_index("event_row")
    rows = paired(
        sizing.sized.filter("is_duty", "lifts", col("method") != Method.VENT),
        sizing.header.duties[["duty", "header_pressure"]],
        "duty",
    )
    rows = paired(rows, events.filter(col("throughput_headroom") > 0)[["event", "event_row"]], "event")
    if rows.is_empty():
        return events
    rows = rows.with_columns(fetched(plant.segments, "segment", "last")).with_columns(
        fetched(plant.segments, "last", "exit_pressure")
    )
    facts = rows.select(
        "duty", "event_row", "header_pressure", "exit_pressure", today="back_pressure", required="device_required"
    )
    paths = [
        (path, attach(duties, facts, "duty"))
        for path, duties in prepare(rows[list(pairing.duties.columns)], pairing, plant)
    ]
    most = events["throughput_headroom"].to_numpy()
    total, growing, installed = (events[name].to_numpy() for name in ("total", "growing", "installed_area"))

    def passes(growth: pl.Series) -> pl.Series:
        factors = np.ones(events.height)
        for path, duties in paths:
            raised = duties.with_columns(growth=growth.gather(duties["event_row"]))
            raised = raised.with_columns(back_pressure=col("today") + floored(_GROWN - _PRESSURE, 0.0))
            factor = pl.when(~is_beyond_limit(plant)).then(col("device_required") / col("required")).fill_nan(None)
            found = collect(path.size(pairing.described(raised), plant).select("event_row", factor.fill_null(np.inf)))
            np.maximum.at(factors, *(each.to_numpy() for each in found))
        return pl.Series((total + growth.to_numpy() * growing) * factors <= installed * (1 + 1e-9))

    # Halving the logarithm is as exact for a headroom of 5% as for one of 5,000%.
    high = np.log1p(np.maximum(most, 0.0))
    is_free, low = passes(pl.Series(np.expm1(high))).to_numpy() | (most <= 0), np.zeros(events.height)
    is_bound = ~pl.Series(is_free)
    paths = [
        (path, own) for path, duties in paths if (own := duties.filter(is_bound.gather(duties["event_row"]))).height
    ]
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        is_within = passes(pl.Series(np.expm1(middle))).to_numpy()
        low, high = np.where(is_within, middle, low), np.where(is_within, high, middle)
    return events.with_columns(throughput_headroom=np.where(is_free, most, np.expm1(low)))
