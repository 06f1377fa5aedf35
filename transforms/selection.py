"""API 526: the fewest and smallest standard valves that have the area and the rating."""

import polars as pl

from psvreg.schemas.units import PSI, RANKINE
from psvreg.schemas.valve_table import CLASS_COLUMNS, NAME_COLUMNS, VALVE_TYPES, temperature_columns
from psvreg.transforms.cases import IS_FIRE
from psvreg.transforms.expressions import (
    attach,
    barg,
    bracket,
    col,
    figure,
    first_by,
    floored,
    holds,
    joined,
    picked,
    text_if,
)
from psvreg.transforms.governing import IS_CALCULATED
from psvreg.transforms.lines.bores import has_line
from psvreg.transforms.plant import Plant
from psvreg.transforms.sizing.back_pressure import post
from psvreg.transforms.systems import orifice_areas

_THERMAL_VALVE = "3/4D1"
_AMBIENT = 311.0
_CARBON_STEEL_RANGE_F = (-20, 800)
_ORIFICE_AREA = col("orifice").replace_strict(orifice_areas(), return_dtype=pl.Float64)


def _fahrenheit(kelvin: pl.Expr) -> pl.Expr:
    return (kelvin / RANKINE - 459.67).round()


def _segments(table: pl.DataFrame) -> pl.DataFrame:
    """One row for each table `entry`, valve type and temperature `segment`, with the limits at its two ends."""
    temperatures = temperature_columns(table)
    entries = table.cast(dict.fromkeys([*VALVE_TYPES, *temperatures], pl.Float64))
    entries = entries.cast(dict.fromkeys(CLASS_COLUMNS, pl.Int64)).with_row_index("entry")
    limits = (
        entries.unpivot(temperatures, index="entry")
        .with_columns(segment=pl.int_range(pl.len()).over("entry"))
        .with_columns(cold_end=col("value").interpolate_by(col("variable").cast(pl.Float64)).over("entry"))
        .select("entry", "segment", "cold_end", hot_end=col("cold_end").shift(-1).over("entry"))
        .drop_nulls()
    )
    index = ["entry", *NAME_COLUMNS, *CLASS_COLUMNS]
    by_type = entries.unpivot(list(VALVE_TYPES), index=index, variable_name="valve_type", value_name="outlet_limit")
    return by_type.drop_nulls("outlet_limit").join(limits, on="entry")


def rated_entries(duties: pl.DataFrame, table: pl.DataFrame, key: str, by: tuple[str, ...] = ()) -> pl.DataFrame:
    """Each duty against the table's entries for its `valve_type` and `body_material`, and `by` any other columns.

    Adds `set_limit` in psig, the lower of those at `hottest` and `coldest`. An entry that does not reach
    both temperatures is left out.
    """
    segments, knots = _segments(table), [float(name) for name in temperature_columns(table)]

    def at(frame: pl.DataFrame, temperature: str) -> pl.DataFrame:
        degrees = _fahrenheit(col(temperature))
        # The ends of a material's range belong to it: the cold end to the segment above, the hot to that below.
        segment, along = bracket(pl.when(degrees < 100).then(degrees + 1e-6).otherwise(degrees), knots)
        return (
            frame.filter(degrees.is_between(knots[0], knots[-1]))
            .with_columns(segment=segment, along=along)
            .join(segments, on=["valve_type", "body_material", "segment", *by])
            .with_columns(set_limit=col("cold_end") + col("along") * (col("hot_end") - col("cold_end")))
        )

    # Limits fall with heat; only a chilled valve has a second, lower one.
    chilled = _fahrenheit(col("coldest")) < _CARBON_STEEL_RANGE_F[0]
    cold = at(duties.filter(chilled), "coldest").select(key, "entry", cold_limit="set_limit")
    return (
        at(duties, "hottest")
        .join(cold, on=[key, "entry"], how="left")
        .filter(~chilled | col("cold_limit").is_not_null())
        .with_columns(set_limit=pl.min_horizontal("set_limit", "cold_limit"))
    )


def within_rating(atmosphere: float) -> pl.Expr:
    def psig(name: str) -> pl.Expr:
        return (col(name) - atmosphere) / PSI - 1e-6

    return (psig("set_pressure") <= col("set_limit")) & (psig("back_pressure") <= col("outlet_limit"))


def service_temperatures(cases: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """By system: the relieving temperatures of its cases other than fire, or else its operating temperatures."""
    temperature = col("temperature")
    relieving = (
        picked(cases, IS_CALCULATED & ~IS_FIRE, "system", "temperature")
        .group_by("system")
        .agg(hot=temperature.max(), cold=temperature.min())
    )
    return attach(plant.systems, relieving, "system").select(
        "system",
        knows_temperature=pl.coalesce("hot", "hottest_operating").is_not_null(),
        hottest=pl.coalesce("hot", "hottest_operating", _AMBIENT),
        coldest=pl.coalesce("cold", "coldest_operating", _AMBIENT),
    )


def body_material() -> pl.Expr:
    low, high = _CARBON_STEEL_RANGE_F
    fits = (_fahrenheit(col("coldest")) >= low) & (_fahrenheit(col("hottest")) <= high)
    return pl.coalesce("body_material", pl.when(fits).then(pl.lit("carbon steel")).otherwise(pl.lit("stainless steel")))


def _with_service(needs: pl.DataFrame, cases: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    applying = picked(cases, col("status").is_in(["calculated", "missing_data"]), "system", "scenario")
    kinds = applying.group_by("system").agg(only_thermal=(col("scenario") == "thermal_expansion").all())
    devices = (
        plant.devices.lazy()
        .filter("is_duty")
        .group_by("system")
        .agg(
            col("set_pressure").max(),
            col("duty_count").first(),
            col("body_material").drop_nulls().first(),
            has_shut=(col("set_pressure") > floored(col("normal_pressure"), col("lowest_set"))).any(),
            tailpipe_area=pl.when(has_line("outlet")).then("device_area").min(),
        )
        .collect(engine="in-memory")
    )
    for facts in (kinds, devices, service_temperatures(cases, plant)):
        needs = attach(needs, facts, "system")
    return needs.with_columns(body_material=body_material()).with_row_index("need")


def _best_entries(needs: pl.DataFrame, table: pl.DataFrame, atmosphere: float) -> pl.DataFrame:
    """For each post, its most preferred need that the table can meet, with the fewest and smallest valves."""
    duty = ("need", "valve_type", "body_material", "hottest", "coldest", "set_pressure", "back_pressure")
    duties, letters = needs.select(*duty, "area", "duty_count"), pl.Series(list(orifice_areas()))
    count = floored((col("area") / _ORIFICE_AREA).ceil(), col("duty_count")).cast(pl.Int64)

    def best(some: pl.DataFrame, by: tuple[str, ...]) -> pl.DataFrame:
        return (
            rated_entries(some, table, "need", by)
            .lazy()
            .filter(within_rating(atmosphere))
            .select("need", "entry", "orifice", "designation", *CLASS_COLUMNS, selected_count=count)
            .sort("selected_count", _ORIFICE_AREA, *CLASS_COLUMNS, "entry")
            .unique("need", keep="first")
            .collect(engine="in-memory")
        )

    # Nearly always the first orifice that is large enough has the rating too, and no other need be looked at.
    areas = pl.Series(list(orifice_areas().values()))
    fewest = floored((col("area") / areas[-1]).ceil(), col("duty_count"))
    place = pl.lit(areas).search_sorted(col("area") / fewest)
    likely = duties.with_columns(orifice=pl.lit(letters).gather(place.clip(0, len(letters) - 1)))
    found = best(likely, ("orifice",))
    found = pl.concat([found, best(duties.join(found, on="need", how="anti"), ())])
    return first_by(attach(needs, found, "need").drop_nulls("entry"), "post", "preference")


def select_valves(needs: pl.DataFrame, cases: pl.DataFrame, plant: Plant, table: pl.DataFrame) -> pl.DataFrame:
    """For each device its selection, or a `selection_note` on why it has none.

    A spare that could not be sized takes its system's.
    """
    needs = _with_service(needs, cases, plant)
    best = _best_entries(needs, table, plant.atmosphere)
    is_thermal_valve = col("only_thermal") & (col("orifice") == "D") & (col("valve_type") == "conventional")
    chosen = best.select(
        "post",
        "selected_count",
        *CLASS_COLUMNS,
        selected_orifice="orifice",
        designation=pl.when(is_thermal_valve).then(pl.lit(_THERMAL_VALVE)).otherwise("designation"),
        selected_area=_ORIFICE_AREA * col("selected_count"),
        caveat=joined(
            text_if(col("preference") > 0, "back pressure rules out the type that is listed"),
            text_if(col("has_shut"), "every valve must be set low enough to lift"),
            text_if(
                _ORIFICE_AREA > col("tailpipe_area"), "a larger valve builds more back pressure: try it with what-if"
            ),
        ),
        selection_basis="area",
        selected_type="valve_type",
        selected_material="body_material",
    )
    unrated = pl.format(
        "the valve table has no {} {} valve for {} at {} °C against a back pressure of {}",
        "body_material",
        "valve_type",
        barg(col("set_pressure"), plant.atmosphere),
        figure(pl.when(_fahrenheit(col("coldest")) < -20).then("coldest").otherwise("hottest") - 273.15, 3),
        barg(col("back_pressure"), plant.atmosphere),
    )
    by_post = attach(first_by(needs, "post", -col("preference")), chosen, "post").select(
        *chosen.columns,
        selection_note=pl.coalesce(
            text_if(holds(col("valve_type") == "rupture_disk"), "a rupture disk is chosen by its area alone"),
            text_if(col("selected_orifice").is_null(), unrated),
            "caveat",
        ),
    )
    has_own = post(plant).is_in(needs["post"].implode())
    posts = plant.devices.select("device", post=pl.when(has_own).then(post(plant)).otherwise("system"))
    return attach(posts, by_post, "post").drop("post")
