"""Steady flow along a level pipe, with choking. All values are SI.

A line is a frame with its mass `flux`, its `resistance` f·L/D + ΣK, and the law of its fluid:

- a gas has `rt` (Z·R·T/M at rest) and `k`. It follows Fanno flow, which with k = 1 is isothermal flow;
- any other has `liquid_volume` down to `flash_at`, and below that the omega law with `swell` (homogeneous flow).
"""

import polars as pl

from psvreg.transforms.expressions import capped, col, floored, holds

_FLUX, _RT, _K = col("flux"), col("rt"), col("k")
_V0, _FLASH, _OMEGA = col("liquid_volume"), col("flash_at"), col("swell")
_IS_GAS = _RT.is_not_null()
_LAW = ("flux", "resistance", "rt", "k", "liquid_volume", "flash_at", "swell")
_NEWTON_STEPS, _MOST_STEPS = 4, 60
_LAMINAR_BELOW = 2040
NEVER_FLASHES = 1e-3
"""The `flash_at` of a liquid that does not flash: its omega law starts at next to no pressure."""


def with_friction(lines: pl.DataFrame, reynolds: pl.Expr, relative_roughness: pl.Expr) -> pl.DataFrame:
    """Adds Darcy's `friction` factor: 64/Re in laminar flow, else Colebrook's equation."""
    turbulent = floored(reynolds, float(_LAMINAR_BELOW))
    solving = lines.select(reynolds=reynolds, wall=relative_roughness / 3.7, viscous=2.51 / turbulent, root=7.0).lazy()
    for _ in range(8):
        solving = solving.with_columns(root=-2 * (col("wall") + col("viscous") * col("root")).log10())
    friction = pl.when(col("reynolds") < _LAMINAR_BELOW).then(64 / col("reynolds")).otherwise(1 / col("root") ** 2)
    return lines.with_columns(solving.select(friction=friction).collect(engine="in-memory"))


def _gas_volume(pressure: pl.Expr) -> pl.Expr:
    return 2 * _RT / (pressure + (pressure**2 + 2 * (_K - 1) / _K * _FLUX**2 * _RT).sqrt())


def _omega_volume(pressure: pl.Expr) -> pl.Expr:
    return _V0 * (_OMEGA * (floored(_FLASH / pressure, 1.0) - 1) + 1)


def volume(pressure: pl.Expr) -> pl.Expr:
    return pl.when(_IS_GAS).then(_gas_volume(pressure)).otherwise(_omega_volume(pressure))


def choking_pressure() -> pl.Expr:
    """The lowest pressure at which the pipe can carry its flux."""
    gas = (2 * _RT / (_K * (_K + 1))).sqrt()
    return pl.when(_IS_GAS).then(_FLUX * gas).otherwise(capped(_FLUX * (_V0 * _OMEGA * _FLASH).sqrt(), _FLASH))


def _head(pressure: pl.Expr) -> pl.Expr:
    """∫dP/v from zero, for the omega law: v = a/P + b."""
    flashed, a = capped(pressure, _FLASH), _V0 * _OMEGA * _FLASH
    x = (1 - _OMEGA) / _OMEGA * flashed / _FLASH
    # (x − ln(1 + x))/x² loses all precision as ω nears 1, where its series does not.
    shape = pl.when(x.abs() < 1e-4).then(0.5 - x / 3).otherwise((x - x.log1p()) / x**2)
    return flashed**2 / a * shape + (pressure - flashed) / _V0


def _gas_potential(pressure: pl.Expr) -> pl.Expr:
    v = _gas_volume(pressure)
    return _RT / (_FLUX * v) ** 2 + (_K + 1) / _K * v.log()


def _omega_potential(pressure: pl.Expr) -> pl.Expr:
    return 2 * _head(pressure) / _FLUX**2 + 2 * _omega_volume(pressure).log()


def potential(pressure: pl.Expr) -> pl.Expr:
    """Its fall between two pressures is the resistance that the flux can cross between them."""
    return pl.when(_IS_GAS).then(_gas_potential(pressure)).otherwise(_omega_potential(pressure))


def _gas_pressures(lines: pl.DataFrame) -> pl.DataFrame:
    """With y = (v at choking / v)², the potential is (k + 1)/(2k)·(y − ln y) and a constant: Lambert's W."""
    half = (_K + 1) / (2 * _K)
    choking_volume = (_RT / half).sqrt() / _FLUX
    y, excess = col("y"), col("excess")
    solving = lines.lazy().with_columns(
        excess=((_gas_potential(col("start")) + col("gain")) / half - 2 * choking_volume.log() - 1).clip(1e-20)
    )
    solving = solving.with_columns(y=1 + (2 * excess).sqrt() + 0.8 * excess)
    for _ in range(_NEWTON_STEPS):
        solving = solving.with_columns(y=y - (y - 1 - y.log() - excess) * y / (y - 1))
    v = choking_volume / y.sqrt()
    return solving.select("at", pressure=_RT / v - (_K - 1) / (2 * _K) * _FLUX**2 * v).collect(engine="in-memory")


def _flashing_pressures(lines: pl.DataFrame) -> pl.DataFrame:
    """By Newton's method from above, which cannot overshoot: the potential is convex above choking."""
    pressure, low, target, step = map(col, ("pressure", "low", "target", "step"))
    slope = 2 / _omega_volume(pressure) * (1 / _FLUX**2 - _V0 * _OMEGA * _FLASH / pressure**2)
    change = pl.when(pressure > low).then((_omega_potential(pressure) - target) / slope).otherwise(0.0)
    # Above the flash pressure the potential is linear, and needs no solving.
    unflashed = _FLASH + (target - _omega_potential(_FLASH)) * _FLUX**2 * _V0 / 2
    first = pl.when(_omega_potential(low) >= target).then(low).otherwise(capped(_FLASH, col("high")))
    lines = lines.with_columns(target=_omega_potential(col("start")) + col("gain")).with_columns(pressure=unflashed)
    solved = [lines.filter(~holds(pressure < _FLASH))]
    lines = lines.filter(pressure < _FLASH).with_columns(pressure=first)
    for _ in range(_MOST_STEPS if lines.height else 0):
        lines = lines.with_columns(step=change).with_columns(pressure=floored(pressure - floored(step, 0.0), low))
        if not lines.select((step.fill_nan(0.0) > 1e-8 * pressure).any()).item():
            break
    return pl.concat(part.select("at", "pressure") for part in (*solved, lines))


def _solve(lines: pl.DataFrame, start: pl.Expr, gain: pl.Expr, low: pl.Expr, high: pl.Expr) -> pl.Series:
    """The pressure whose potential is `gain` above that at `start`, or the nearer bound."""
    lines = lines.select(*_LAW, start=start, gain=gain, low=low, high=high).with_row_index("at")
    as_liquid = col("start") + col("gain") * _FLUX**2 * _V0 / 2
    pressures = lines.select(pl.when(_OMEGA.is_not_null()).then(as_liquid)).to_series()
    flashes = ~_IS_GAS & ((col("start") < _FLASH) | (as_liquid < _FLASH)) & (_FLASH > NEVER_FLASHES)
    for which, solver in ((_IS_GAS, _gas_pressures), (flashes, _flashing_pressures)):
        if (part := lines.filter(which)).height:
            solved = solver(part)
            pressures = pressures.scatter(solved["at"], solved["pressure"])
    return lines.select(floored(capped(pl.lit(pressures), col("high")), col("low"))).to_series()


def upstream_pressure(lines: pl.DataFrame, exit_pressure: pl.Expr) -> pl.Series:
    """At the start of a line whose exit is at that pressure, which is at least the choking one."""
    return _solve(lines, exit_pressure, col("resistance"), exit_pressure, 1e4 * exit_pressure)


def downstream_pressure(lines: pl.DataFrame, entry_pressure: pl.Expr) -> pl.Series:
    """At the end of a line; its choking pressure if it cannot carry the flux that far."""
    lowest = capped(floored(choking_pressure(), 1.0), 0.999 * entry_pressure)
    return _solve(lines, entry_pressure, -col("resistance"), lowest, entry_pressure)
