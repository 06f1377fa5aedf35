"""API 526: the pressures that standard valves are rated for at a service's temperatures."""

import polars as pl

from psvreg.schemas.units import PSI, RANKINE
from psvreg.schemas.valve_table import CLASS_COLUMNS, NAME_COLUMNS, VALVE_TYPES, temperature_columns
from psvreg.transforms.cases import IS_FIRE
from psvreg.transforms.expressions import bracket, col
from psvreg.transforms.frames import attach, picked
from psvreg.transforms.governing import IS_CALCULATED
from psvreg.transforms.plant import Plant

_AMBIENT = 311.0
CARBON_STEEL_RANGE_F = (-20, 800)


def fahrenheit(kelvin: pl.Expr) -> pl.Expr:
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
        degrees = fahrenheit(col(temperature))
        # The ends of a material's range belong to it: the cold end to the segment above, the hot to that below.
        segment, along = bracket(pl.when(degrees < 100).then(degrees + 1e-6).otherwise(degrees), knots)
        return (
            frame.filter(degrees.is_between(knots[0], knots[-1]))
            .with_columns(segment=segment, along=along)
            .join(segments, on=["valve_type", "body_material", "segment", *by])
            .with_columns(set_limit=col("cold_end") + col("along") * (col("hot_end") - col("cold_end")))
        )

    # Limits fall with heat; only a chilled valve has a second, lower one.
    chilled = fahrenheit(col("coldest")) < CARBON_STEEL_RANGE_F[0]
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
    low, high = CARBON_STEEL_RANGE_F
    fits = (fahrenheit(col("coldest")) >= low) & (fahrenheit(col("hottest")) <= high)
    return pl.coalesce("body_material", pl.when(fits).then(pl.lit("carbon steel")).otherwise(pl.lit("stainless steel")))
