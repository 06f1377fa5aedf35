"""The segments that carry nothing in a common cause. Each stands at the pressure where it joins the flow."""

import numpy as np
import polars as pl

from psvreg.transforms.audit.frames import SegmentFlows
from psvreg.transforms.expressions import col
from psvreg.transforms.frames.index import Index
from psvreg.transforms.plant.frames import Segments


def idle_segments(flows: SegmentFlows, segments: Segments) -> pl.DataFrame:
    """For each common cause, each `segment` of its headers that has no flow, and the `row` of the flow that it joins.

    There can be many times more of these than of the flows, so they are placed by counting and not looked up.
    """
    by_header = segments[["segment", "last", "next"]].drop_nulls("last").sort("last", "segment")
    place = np.zeros(segments.height, np.int64)
    place[by_header["segment"].to_numpy()] = np.arange(by_header.height)
    moving = flows[["cause", "segment", "last", "is_common"]].with_row_index("row").filter("is_common")
    drawings, lasts = moving.filter(col("segment") == col("last")), by_header["last"].to_numpy()
    firsts, ends = (np.searchsorted(lasts, drawings["last"].to_numpy(), side) for side in ("left", "right"))
    shifts = np.cumsum(ends - firsts) - ends
    drawing = np.repeat(np.arange(drawings.height), ends - firsts)
    own = np.arange(len(drawing)) - shifts[drawing]
    toward = place[by_header["next"].fill_null(0).to_numpy()][own] + shifts[drawing]
    of_moving = Index(drawings[["cause", "last"]]).find(moving[["cause", "last"]])
    flowing = place[moving["segment"].to_numpy()] + shifts[of_moving]
    found = np.full(len(drawing), -1)
    found[flowing], toward[flowing] = moving["row"].to_numpy(), flowing
    while not np.array_equal(further := toward[toward], toward):
        toward = further
    idle = np.flatnonzero(found < 0)
    return pl.DataFrame(
        {"row": found[toward[idle]].astype(np.uint32), "segment": by_header["segment"].gather(own[idle])}
    )
