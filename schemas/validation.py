"""The pandera schema of each list, made from its column definitions."""

import threading
from collections.abc import Collection, Iterator

import polars as pl

from psvreg.schemas import units
from psvreg.schemas.column import Column, Limit, ListSpec
from psvreg.schemas.register import FAULT
from psvreg.schemas.settings import Settings
from psvreg.schemas.surroundings import without_library_variables

with without_library_variables():
    import pandera.polars as pa
    from pandera.config import ValidationDepth, config_context
    from pandera.errors import SchemaError, SchemaErrors

OUT_OF_RANGE = "is outside the plausible range"
_validating = threading.Lock()
"""pandera keeps its configuration in a global, and changes it while it works."""


def describe_limit(column: Column, limit: Limit, system: units.UnitSystem = "si") -> str:
    """A range as users read it, such as "0.05 to 30 m"."""
    assert column.dimension is not None
    unit = column.dimension.shown_in(system)
    if limit.basis not in (None, unit.basis):
        unit = next(other for other in column.dimension.units if other.basis == limit.basis)
    low, high = (float(f"{units.from_si(bound, unit):.3g}") for bound in (limit.low, limit.high))
    return f"{low:,.10g} to {high:,.10g} {unit.name}".removesuffix(" -")


def outside(column: Column, limit: Limit, value: pl.Expr) -> pl.Expr:
    """True where the limit applies and `value` breaks it. The margin forgives a unit conversion's rounding."""
    margin = 1e-9
    broken = ~value.is_between(limit.low - abs(limit.low) * margin, limit.high * (1 + margin))
    if limit.basis is not None:
        broken &= pl.col(f"{column.name}_basis") == limit.basis
    return broken if limit.where is None else broken & limit.where


def _identity(column: Column) -> str:
    return f"{column.name}_key" if column.kind in ("tag", "name") else column.name


def _broken_rules(spec: ListSpec, column: Column, settings: Settings) -> Iterator[tuple[str, pl.Expr]]:
    value = pl.col(column.name)
    if column.name in spec.key:
        yield "is blank, and every row needs one", value.is_null()
    if column.name == spec.key[0]:
        key = [_identity(spec[name]) for name in spec.key]
        # Two cases in words of their own may have one cause.
        apart = [pl.col(f"{name}_text").str.to_lowercase() for name in spec.key if spec[name].otherwise]
        apart += [pl.col("on_valve_row")] if "on_valve_row" in spec.by_name else []
        apart += [pl.col("status").eq_missing("removed")] if "status" in spec.by_name else []
        repeated = (pl.len().over(*key, *apart) > 1) & pl.all_horizontal(pl.col(key).is_not_null())
        if spec.may_repeat is not None:
            repeated &= ~spec.may_repeat
        with_rest = "".join(f" with the same {name}" for name in spec.key[1:])
        yield f"is a duplicate: it stands in more than one row{with_rest}", repeated
    for limit in column.limits:
        bounds = describe_limit(column, limit, settings.display_units)
        yield f"{OUT_OF_RANGE} of {bounds}", outside(column, limit, value)
    if column.allowed:
        sizes = ", ".join(f"{size:g}" for size in column.allowed)
        instead = ": for a drum, give diameter in its place" if spec.name == "headers" else ""
        yield f"is not a standard size ({sizes}){instead}", ~value.is_in(column.allowed)
    for rule in spec.rules:
        if rule.column == column.name:
            yield rule.reason, rule.broken(settings)


def _check(reason: str, broken: pl.Expr) -> pa.Check:
    return pa.Check(
        lambda data: data.lazyframe.select(~broken.fill_null(False)), name=reason, error=reason, ignore_na=False
    )


def list_schema(spec: ListSpec, settings: Settings, unchecked: Collection[str] = ()) -> pa.DataFrameSchema:
    columns = {name: pa.Column(dtype, nullable=True) for name, dtype in spec.dtypes.items() if name not in unchecked}
    for column in (column for column in spec.columns if column.name not in unchecked):
        checks = [_check(*rule) for rule in _broken_rules(spec, column, settings)]
        columns[column.name] = pa.Column(column.dtypes[column.name], checks, nullable=True, description=column.meaning)
    return pa.DataFrameSchema(columns, name=spec.name, description=spec.meaning)


def _faulty_columns(spec: ListSpec, parsed: pl.DataFrame, settings: Settings) -> set[str]:
    """By one check of the whole list, since each of pandera's has a fixed cost and a list has a hundred rules."""
    # A column that is blank throughout can break only a rule that asks for it.
    needed = {*spec.key, *(rule.column for rule in spec.rules)}
    broken = {
        column.name: pl.any_horizontal(rule.any() for _, rule in rules)
        for column in spec.columns
        if column.name in needed or parsed[column.name].null_count() < parsed.height
        if (rules := list(_broken_rules(spec, column, settings)))
    }
    faulty: set[str] = set()

    def is_sound(data: pa.PolarsData) -> bool:
        faulty.update(
            column.name for column in data.lazyframe.select(**broken).collect(engine="in-memory") if column.item()
        )
        return not faulty

    try:
        pa.DataFrameSchema(checks=[pa.Check(is_sound)], name=spec.name).validate(parsed)
    except SchemaError:
        if not faulty:
            raise
    return faulty


def find_faults(spec: ListSpec, parsed: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """Every cell of a parsed list that its schema refuses, with the cell's `index` in the frame."""
    faults = pl.DataFrame(schema={"index": pl.Int64, **FAULT})
    if parsed.is_empty():
        return faults
    try:
        # The user's own program may have imported pandera first, or switched it off.
        with _validating, config_context(validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA):
            if faulty := _faulty_columns(spec, parsed, settings):
                list_schema(spec, settings, set(spec.dtypes) - faulty).validate(parsed, lazy=True)
    except SchemaErrors as errors:
        cases: pl.DataFrame = errors.failure_cases
        if cases["index"].has_nulls():
            raise
        return cases.sort("check_number", maintain_order=True).select(
            pl.col("index").cast(pl.Int64),
            row=pl.lit(parsed["row"]).gather(pl.col("index")),
            column="column",
            reason="check",
        )
    return faults
