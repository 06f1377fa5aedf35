"""What a tank's vents pass at its design pressure or vacuum: by their ratings, or else by their bores."""

from math import pi

import polars as pl

from psvreg.schemas import units
from psvreg.transforms.equations import venting
from psvreg.transforms.expressions import NO_NUMBER, col, floored, holds, text_if
from psvreg.transforms.fluids.phases import IS_LIQUID
from psvreg.transforms.frames import attach, collect, fetched
from psvreg.transforms.frames.reasons import Reason, Rows, because, lacks
from psvreg.transforms.frames.working import CALCULATED, DEFAULT, STATED, Part, Step, Trace, first_of, origin_of, trace
from psvreg.transforms.plant.assembly import Plant
from psvreg.transforms.plant.bores import has_line
from psvreg.transforms.plant.tanks import OPENING, VENT_BORE
from psvreg.transforms.plant.words import IS_FIRE, IS_VACUUM, IS_VENT, ValveType
from psvreg.transforms.sizing.duties import Pairing
from psvreg.transforms.sizing.frames import Sized
from psvreg.transforms.sizing.words import Method

TAKES = IS_VENT | IS_VACUUM
"""The duties that are sized here. An ordinary valve lets no air in."""
_UNTESTED_KD, _ENDS_K, _UNKNOWN_FITTINGS_K, _FRICTION_ROUNDS = 0.5, 1.5, 4.0, 3
_CLOSED = (
    r"(?i)flare|scrubb|closed|header|vru|recovery|oxidi[sz]er|incinerator|carbon|abatement|seal|\blute|dip (leg|pipe)"
)
_IS_OPEN, _IS_EMERGENCY = (col("valve_type") == kind for kind in (ValveType.OPEN_VENT, ValveType.EMERGENCY_VENT))
_ALLOWED, _OPENS, _RATED, _BACK, _CAPACITY = (
    col(name) for name in ("allowed", "opens", "rated", "against", "capacity")
)
_HAS_LINE, _BY_BORE, _RESISTANCE = col("has_line"), col("by_bore"), col("resistance")
_NO_SUCH_VENT = Reason(
    "no device of {source}'s system lets air {way}: list a pressure_vacuum_vent or an open_vent, or rule the cause out",
    way=first_of((col("detail") == 1, "in"), otherwise="out, but in a fire"),
)
_IS_DERATED = _RATED.is_not_null() & (_CAPACITY < _RATED) & col("lifts")
_STEPS = (
    Step("Design pressure", "Pd", _ALLOWED, units.TANK_PRESSURE, origin=STATED, where=~IS_VACUUM & col("serves")),
    Step("Design vacuum", "Pd", _ALLOWED, units.TANK_PRESSURE, origin=STATED, where=IS_VACUUM & col("serves")),
    Step("It opens at", "Ps", _OPENS, units.TANK_PRESSURE, origin=STATED, where=col("serves")),
    Step("Back pressure", "Pb", _BACK, units.TANK_PRESSURE, origin=col("back_pressure_origin"), where=_BACK > 0),
    Step("Rated capacity", "qr", _RATED, units.AIR_FLOW, origin=STATED, where=col("serves")),
    Step("Opening", "Ao", col("opening"), units.FLOW_AREA, where=_BY_BORE),
    Step(
        "Discharge coefficient",
        "Kd",
        col("kd").fill_null(_UNTESTED_KD),
        origin=origin_of(col("kd")),
        where=_BY_BORE & ~_HAS_LINE,
    ),
    Step(
        "Resistance of its pipe",
        "K",
        _RESISTANCE,
        formula=first_of(
            (col("fittings").is_null() & _BY_BORE, "friction, and 4 for unknown fittings"),
            otherwise="friction and fittings",
        ),
        where=_HAS_LINE & col("serves"),
    ),
    Step(
        "Capacity of this device",
        "qc",
        _CAPACITY,
        units.AIR_FLOW,
        pl.coalesce(
            text_if(
                ~col("serves"),
                first_of(
                    (IS_VACUUM, "it lets no air in"),
                    (_IS_EMERGENCY, "it counts only in a fire"),
                    otherwise="it lets no air out",
                ),
            ),
            first_of(
                (~col("lifts"), "it is still shut"),
                (_BY_BORE & _HAS_LINE, "isothermal flow of air in its pipe"),
                (_BY_BORE, "air through an ideal nozzle, times its coefficient"),
                (_IS_DERATED, "its rating, less for its lines and back pressure; no source confirms the curve"),
                otherwise="its rating",
            ),
        ),
        pl.when("serves").then(CALCULATED).otherwise(DEFAULT),
    ),
)


def _described(duties: pl.DataFrame, pairing: Pairing, plant: Plant) -> pl.LazyFrame:
    of_rows = plant.places[Rows.DEVICES].select(
        *("vent_capacity", "vacuum_capacity", "vacuum_set_pressure", "allowed_pressure", "allowed_vacuum"),
        "flame_arrester",
        has_line=(has_line("inlet") | has_line("outlet"))
        & (pl.sum_horizontal(col("^(in|out)let_(length|fittings_k)$")) > 0),
        length=col("inlet_length").fill_null(0) + col("outlet_length").fill_null(0),
        fittings=pl.coalesce(
            col("inlet_fittings_k") + col("outlet_fittings_k"), "inlet_fittings_k", "outlet_fittings_k"
        ),
        bore=pl.coalesce(VENT_BORE, 2 * (OPENING / pi).sqrt()),
        opening=OPENING,
        is_closed=holds(col("discharges_to").str.contains(_CLOSED)),
    )
    atmosphere = plant.atmosphere

    def side(vacuum: pl.Expr | str, pressure: pl.Expr | str) -> pl.Expr:
        return pl.when(IS_VACUUM).then(vacuum).otherwise(pressure)

    # A vent with a rating for one side, and not even a setting for the other, has no other.
    is_one_sided = (
        ~_IS_OPEN & _RATED.is_null() & _OPENS.is_null() & side("vent_capacity", "vacuum_capacity").is_not_null()
    )
    return (
        pairing.described(duties)
        .with_columns(fetched(of_rows, "device", *of_rows.columns))
        .with_columns(
            allowed=side("allowed_vacuum", col("allowed_pressure") - atmosphere),
            opens=side("vacuum_set_pressure", col("set_pressure") - atmosphere),
            rated=side("vacuum_capacity", "vent_capacity"),
            against=side(pl.lit(0.0), floored(col("back_pressure") - atmosphere, 0.0)),
        )
        .with_columns(serves=IS_VENT & ~is_one_sided & ~holds(_RATED == 0) & (~_IS_EMERGENCY | IS_FIRE))
        .with_columns(
            # An untested cover has lifted fully at twice its setting.
            by_bore=col("serves") & _RATED.is_null() & (_IS_OPEN | (_IS_EMERGENCY & holds(2 * _OPENS <= _ALLOWED))),
            lifts=col("serves") & ~holds(_OPENS.fill_null(0) + _BACK >= _ALLOWED * (1 - 1e-9)),
            high=side(pl.lit(atmosphere), atmosphere + _ALLOWED),
            low=side(atmosphere - _ALLOWED, atmosphere + _BACK),
        )
    )


def _with_capacity(duties: pl.LazyFrame, plant: Plant) -> pl.LazyFrame:
    high, low, bore, is_arrested = col("high"), col("low"), col("bore"), holds(col("flame_arrester"))
    fittings = (
        pl.when(_BY_BORE, is_arrested)
        .then(col("fittings") + _ENDS_K)
        .when(_BY_BORE)
        .then(floored(col("fittings").fill_null(_UNKNOWN_FITTINGS_K), _ENDS_K))
        .otherwise(col("fittings").fill_null(0))
    )
    nozzle = venting.through_opening(col("opening"), high, low)
    duties = duties.with_columns(nozzle=nozzle).with_columns(piped=pl.coalesce(_RATED, "nozzle"))
    for _ in range(_FRICTION_ROUNDS):
        resistance = venting.pipe_resistance(
            col("piped"), bore, col("length"), fittings, plant.settings.lines.roughness
        )
        duties = duties.with_columns(resistance=pl.when(_HAS_LINE, col("piped") > 0).then(resistance))
        duties = duties.with_columns(piped=pl.coalesce(_RATED, venting.through_pipe(bore, _RESISTANCE, high, low)))
    in_pipe = pl.min_horizontal(
        "piped",
        col("nozzle")
        * pl.when(_IS_EMERGENCY | is_arrested)
        .then(col("kd").fill_null(_UNTESTED_KD))
        .otherwise(col("kd").fill_null(1.0)),
    )
    by_bore = pl.when(_HAS_LINE).then(in_pipe).otherwise(col("nozzle") * col("kd").fill_null(_UNTESTED_KD))
    loss = pl.when(_HAS_LINE).then(venting.pipe_loss(_RATED, bore, _RESISTANCE, low)).otherwise(0.0)
    share = (
        pl.when(_HAS_LINE | (_BACK > 0))
        .then(venting.rated_share(_ALLOWED, _OPENS.fill_null(0), _BACK, loss))
        .otherwise(1.0)
    )
    return duties.with_columns(
        capacity=pl.when(~col("lifts")).then(0.0).when(_BY_BORE).then(by_bore).otherwise(_RATED * share)
    )


def _own_gap() -> pl.Expr:
    """Why a device's capacity is not known."""
    is_unrated = _RATED.is_null() & ~_BY_BORE
    needs_design = _BY_BORE | _HAS_LINE | (_BACK > 0)
    has_no_back = col("is_closed") & ~IS_VACUUM & (col("back_pressure_origin") == DEFAULT) & col("segment").is_null()
    blanks = {
        "vent_capacity": is_unrated & ~IS_VACUUM,
        "vacuum_capacity": is_unrated & IS_VACUUM,
        "vacuum_set_pressure": IS_VACUUM & _OPENS.is_null() & ~_IS_OPEN,
        "inlet_fittings_k for its flame arrester": holds(col("flame_arrester")) & col("fittings").is_null(),
        "inlet_size or inlet_diameter": col("bore").is_null() & (_BY_BORE | _HAS_LINE),
        "its tank's design_pressure": needs_design & _ALLOWED.is_null() & ~IS_VACUUM,
        "its tank's design_vacuum": needs_design & _ALLOWED.is_null() & IS_VACUUM,
        "the back pressure of what it discharges to": has_no_back,
    }
    return pl.when("lifts").then(lacks(blanks, "device_place"))


def _case_gap(plant: Plant) -> pl.Expr:
    return pl.coalesce(
        because(
            IS_LIQUID & (col("scenario") == "overfilling"),
            "{source} overfills a tank, and vents pass no liquid: give it an overflow or a trip, and rule that out",
        ),
        because(
            IS_LIQUID & (col("vapor_pressure") > plant.atmosphere),
            "{source} lets in a liquid that flashes in the tank: state the load of its vapour",
        ),
        because(col("vent_flow").is_null(), "{source} lacks the temperature or density that gives its load as air"),
    )


def size_vents(
    duties: pl.DataFrame, others: Sized, joint: pl.Series, pairing: Pairing, plant: Plant
) -> tuple[Sized, Trace]:
    """`others` are the ordinary valves. A vent of unknown capacity holds up only what the rest cannot pass."""
    plan = _with_capacity(_described(duties, pairing, plant), plant).with_columns(own_gap=_own_gap())
    passes = pl.when(col("own_gap").is_null()).then(_CAPACITY).fill_null(0.0) / col("vent_flow")
    rows = collect(plan.with_columns(each=passes, case_gap=_case_gap(plant)))
    of_valves = others.filter("is_duty").group_by("case_row").agg(by_valves=col("share").sum(), valves=pl.len())
    trial = ["trial"] if "trial" in rows.columns else []
    case = ["case_row", *trial]
    total = (col("each") * col("count")).filter("is_duty").sum().over(case) + col("by_valves").fill_null(0)
    used = pl.when(col("case_row").is_first_distinct().over(trial or pl.lit(0))).then(1 / col("total"))
    is_short = pl.when(col("event").is_null()).then(col("total") < 1).otherwise(used.sum().over("event", *trial) > 1)
    has_none = ~(col("serves") & col("is_duty")).any().over(case) & col("valves").is_null()
    first = Rows.DEVICES.place(col("device").min().over(case))
    gap = pl.coalesce(
        "case_gap",
        _NO_SUCH_VENT.where(has_none, first, IS_VACUUM.cast(pl.Int64)),
        pl.when(is_short | ~col("is_duty")).then("own_gap"),
    )
    area = col("device_area")
    rows = (
        attach(rows, of_valves, "case_row")
        .with_columns(total=total)
        .with_columns(sizing_gap=gap, required=pl.when(col("each") > 0).then(area / col("each")).otherwise(area))
    )
    sized = Sized.of(
        rows,
        device_required="required",
        api_required=NO_NUMBER,
        inlet_pressure="relieving_pressure",
        stated_factor=NO_NUMBER,
        method=Method.VENT.lit,
        flashes=pl.lit(False),
        line_pressure=NO_NUMBER,
        static_head=pl.lit(0.0),
        joint=pl.lit(joint).gather(col("duty")),
        share=pl.when(col("sizing_gap").is_null()).then(col("each") * col("count")),
        replaced_share=pl.when(~col("is_duty")).then(
            col("each").filter("is_duty").max().over(*case, "valve_type").fill_null(0.0)
        ),
    )
    return sized, trace(rows.filter(col("own_gap").is_null()), _STEPS, Part.SIZING)
