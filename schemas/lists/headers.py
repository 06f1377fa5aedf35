"""The flare and vent headers, as segments that each lead to the next."""

import polars as pl

from psvreg.schemas import units
from psvreg.schemas.column import ListSpec, choice, one_of, pressure, quantity, text
from psvreg.schemas.lists.psvs import SCHEDULES
from psvreg.schemas.lists.shared import NOTE, tag

HEADERS = ListSpec(
    "headers",
    "The segments of the flare and vent headers. A valve's `header` names the one that it enters.",
    ("flare headers", "relief headers", "flare network", "header segments", "flare segments", "flare piping"),
    key=("tag",),
    columns=(
        tag("Name of the segment.", "segment|segment tag|segment id|segment name|header|header segment").loosely(
            "name|pipe|pipe name|line|line tag|section|id", "flare header"
        ),
        text(
            "to",
            "The next segment. On the last, the destination, such as `flare`.",
            "next|next segment|to segment|downstream segment|flows to|flows into|leads to|discharges to|destination"
            "|to node|downstream node",
            kind="tag",
        ).loosely("downstream|connects to|joins|outlet node|end node"),
        text(
            "from",
            "The node at its inlet, where `to` and `header` name nodes and not segments.",
            "from node|upstream node",
            kind="tag",
        )
        .loosely("upstream|inlet node|start node")
        .never_needed,
        one_of(
            "size",
            "Nominal size. Bare figures are inches, or DN if any could only be that.",
            units.PIPE_SIZE,
            (*units.DN_INCHES.values(), *units.LARGE_DN_INCHES.values()),
            "line size|pipe size|NPS|DN|nominal size|nominal diameter|nominal pipe size",
        ).loosely("nb|nd", "nominal nom line pipe header"),
        choice("schedule", "Pipe schedule.", SCHEDULES, "pipe schedule|line schedule|sch|sched", default="STD").settled(
            pl.col("diameter").is_null()
        ),
        quantity(
            "diameter",
            "Bore, in place of size and schedule. A drum is a segment of its own diameter.",
            units.BORE,
            0.01,
            12.0,
            "bore|inside diameter|internal diameter|inner diameter",
        ).loosely("ID|pipe ID|dia", "pipe"),
        quantity(
            "length",
            "Straight length, or the equivalent length with its fittings.",
            units.LENGTH,
            0.0,
            20_000.0,
            "pipe length|line length|equivalent length|total equivalent length",
        )
        .loosely("l|eq length|equiv length", "straight total segment")
        .safest("high"),
        quantity(
            "fittings_length",
            "The equivalent length of its fittings, where `length` is without them.",
            units.LENGTH,
            0.0,
            20_000.0,
            "fittings equivalent length|fittings eq length|fittings equiv length|equivalent length of fittings",
            default=0.0,
        )
        .safest("high")
        .settled(),
        quantity(
            "roughness",
            "Roughness of the wall.",
            units.BORE,
            0.0,
            0.01,
            "pipe roughness|absolute roughness|wall roughness",
            if_blank="`roughness` under `[header]`",
        ).safest("high"),
        quantity(
            "fittings_k",
            "Sum of the loss coefficients of its bends and valves, without the junction at either end.",
            units.NUMBER,
            0.0,
            500.0,
            "K|fittings|sum K|total K|K factor|fittings loss|loss coefficient",
            default=0.0,
        )
        .safest("high")
        .settled(),
        pressure(
            "exit_pressure",
            "Pressure at the end of the last segment, with the loss of the seal and the tip. On any other, the least "
            "at its end.",
            "tip pressure|flare tip pressure|flare pressure|flare inlet pressure|flare base pressure",
        )
        .loosely("outlet pressure|back pressure|end pressure")
        .safest("high"),
        NOTE,
    ),
)
