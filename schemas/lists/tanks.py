"""The columns of the equipment list that tanks have."""

from psvreg.schemas import units
from psvreg.schemas.column import Column, Limit, flag, quantity, temperature


def _rate(name: str, meaning: str, aliases: str) -> Column:
    limits = (Limit(0.0, 20.0, basis="volume"), Limit(0.0, 2e4, basis="mass"))
    rate = Column(name, meaning, "quantity", tuple(aliases.split("|")), units.LIQUID_RATE, limits)
    return rate.loosely("", "max maximum liquid").safest("high")


_COLUMNS = (
    quantity(
        "volume",
        "Its whole volume, for a tank's breathing or a runaway.",
        units.TANK_VOLUME,
        1e-4,
        4e5,
        "tank volume|tank capacity|nominal capacity|vessel volume|total volume|reactor volume",
        if_blank="from the geometry",
    )
    .loosely("capacity")
    .safest("high"),
    quantity(
        "design_vacuum",
        "The vacuum that a tank stands, with either sign. `FV` is full vacuum.",
        units.VACUUM,
        0.0,
        1.1 * units.BAR,
        "vacuum design pressure|design pressure vacuum|external design pressure|MAWV|vacuum rating",
    ).safest("low"),
    _rate("fill_rate", "The most liquid that flows into a tank; 0 if none.", "filling rate|pump in rate|pump in"),
    _rate("empty_rate", "The most that flows out.", "emptying rate|pump out rate|pump out|withdrawal rate"),
    temperature("flash_point", "Of a tank's liquid, for Annex A.", if_blank="by its boiling point").safest("low"),
    quantity(
        "insulated_share",
        "The share of a tank's shell and roof that its insulation covers.",
        units.PERCENT,
        0.0,
        1.0,
        "insulated fraction|insulation coverage",
        if_blank="all; it must pass with the roof bare",
    ).safest("low"),
    flag(
        "frangible_roof",
        "A tank's roof joint is shown to fail first, in place of an emergency vent.",
        False,
        "frangible",
    ),
    quantity(
        "steam_out_coefficient",
        "The U with which a tank full of steam cools. With it, `steam_out` is derived.",
        units.HEAT_TRANSFER,
        1.0,
        1e4,
        "steam out U",
    )
    .safest("high")
    .settled(),
)
TANK_COLUMNS = tuple(column.never_needed for column in _COLUMNS[:-1]) + _COLUMNS[-1:]
"""A bad cell is left out, and is then named as missing where a tank needs it."""
