"""API 2000, 7th edition: what a tank must vent, in normal m³/s of air; and what an opening passes."""

from math import pi

import numpy as np
import polars as pl

from psvreg.schemas.units import HOUR, NORMAL_AIR, STANDARD_ATMOSPHERE, ZERO_CELSIUS
from psvreg.transforms.equations.gas import nozzle_flux
from psvreg.transforms.equations.pipe_flow import friction_factor
from psvreg.transforms.equations.written import written
from psvreg.transforms.expressions import capped, floored, interpolate

AIR_MW, AIR_K, _AIR_VISCOSITY = 29.0, 1.4, 1.72e-5
FIRE_HEIGHT, LARGEST_IN_ANNEX, HOTTEST_IN_ANNEX = 9.14, 30_000.0, ZERO_CELSIUS + 48.9
STEAM_TEMPERATURE, STEAM_DENSITY = ZERO_CELSIUS + 100, 0.5977
STEAM_HEAT = 2256.5e3 * STEAM_DENSITY
"""Saturated at atmospheric pressure, and the heat that a cubic metre of it gives up."""
_ANNEX_VOLUMES = 1e3 * np.array([0, 3.18, 4, 5, 6, 7, 8, 9, 10, 12, 14, 16, 18, 20, 25, 30])
_ANNEX_FLOWS = (0, 537.42, 647, 787, 896, 1003, 1077, 1136, 1210, 1345, 1480, 1615, 1750, 1877, 2179, 2495)
_CAPPED_UP_TO = 7e3


def climate(latitude: float | None) -> tuple[float, float, float]:
    """Y; C for a liquid like hexane that is kept below 25 °C; and C for any other."""
    if latitude is None or abs(latitude) < 42:
        return 0.32, 4.0, 6.5
    return (0.25, 3.0, 5.0) if abs(latitude) <= 58 else (0.2, 2.5, 4.0)


@written("Y·V^0.9·Ri")
def thermal_out(y: pl.Expr, volume: pl.Expr, insulation: pl.Expr) -> pl.Expr:
    return y * volume**0.9 * insulation / HOUR


@written("C·V^0.7·Ri")
def thermal_in(c: pl.Expr, volume: pl.Expr, insulation: pl.Expr) -> pl.Expr:
    return c * volume**0.7 * insulation / HOUR


@written("fi/100/(1 + 4·δ/λi) + 1 − fi/100, with δ in m")
def insulation_reduction(thickness: pl.Expr, conductivity: pl.Expr, share: pl.Expr) -> pl.Expr:
    return share / (1 + 4 * thickness / conductivity) + 1 - share


def annex_thermal_in(volume: pl.Expr) -> pl.Expr:
    """Table A.3."""
    return interpolate(volume, list(_ANNEX_VOLUMES), _ANNEX_FLOWS) / HOUR


def fire_bands(area: pl.Expr, design_gauge: pl.Expr) -> list[tuple[pl.Expr, float, float]]:
    """Where each heat input holds, with its factor and the exponent of the wetted area. The first that holds counts."""
    return [
        (area < 18.6, 63_150, 1),
        (area < 93, 224_200, 0.566),
        (area < 260, 630_400, 0.338),
        (design_gauge <= _CAPPED_UP_TO * (1 + 1e-9), 4_129_700, 0),
        (area >= 260, 43_200, 0.82),
    ]


@written("min(1, max(0.025, 887.9·λi/(66200·δ))), with δ in m")
def insulation_factor(conductivity: pl.Expr, thickness: pl.Expr) -> pl.Expr:
    return (887.9 * conductivity / (66_200 * thickness)).clip(0.025, 1.0)


@written("906.6·W·√(T/M), with W in kg/s, T in K")
def as_air(load: pl.Expr, temperature: pl.Expr, mw: pl.Expr) -> pl.Expr:
    return load / NORMAL_AIR * (temperature / ZERO_CELSIUS * AIR_MW / mw).sqrt()


@written("U·As·(100 − Ta)/374.6")
def condensing_flow(coefficient: pl.Expr, area: pl.Expr, ambient: pl.Expr) -> pl.Expr:
    """The volume of steam that condenses, which as normal cubic metres errs high."""
    return coefficient * area * (STEAM_TEMPERATURE - ambient) / STEAM_HEAT


def _density(pressure: pl.Expr) -> pl.Expr:
    return NORMAL_AIR * pressure / STANDARD_ATMOSPHERE


def through_opening(area: pl.Expr, high: pl.Expr, low: pl.Expr) -> pl.Expr:
    """An ideal nozzle."""
    return area * nozzle_flux(high, low, _density(high), pl.lit(AIR_K)) / NORMAL_AIR


def pipe_resistance(flow: pl.Expr, bore: pl.Expr, length: pl.Expr, fittings: pl.Expr, roughness: float) -> pl.Expr:
    reynolds = floored(4 * flow * NORMAL_AIR / (pi * bore * _AIR_VISCOSITY), 1.0)
    return friction_factor(reynolds, roughness / bore) * length / bore + fittings


def through_pipe(bore: pl.Expr, resistance: pl.Expr, high: pl.Expr, low: pl.Expr) -> pl.Expr:
    """Isothermal flow. `resistance` has the entrance and the exit."""
    flux = (_density(high) * (high**2 - low**2) / high / (resistance + 2 * (high / low).log())).sqrt()
    return pi / 4 * bore**2 * flux / NORMAL_AIR


def pipe_loss(flow: pl.Expr, bore: pl.Expr, resistance: pl.Expr, pressure: pl.Expr) -> pl.Expr:
    return resistance * (flow * NORMAL_AIR / (pi / 4 * bore**2)) ** 2 / (2 * _density(pressure))


def rated_share(allowed: pl.Expr, opening: pl.Expr, back: pl.Expr, loss: pl.Expr) -> pl.Expr:
    """Of its rating, what a vent passes against a back pressure, with lines that lose `loss` at that rating.

    The lower of a fixed orifice, and of a pallet whose flow grows evenly from where it opens. All are differences.
    """
    span, left = allowed - opening, floored(allowed - opening - back, 0.0)
    as_pallet = 2 * left / (span + (span**2 + 4 * loss * left).sqrt())
    return capped(as_pallet, ((allowed - back) / (allowed + loss)).sqrt()).fill_nan(0.0)
