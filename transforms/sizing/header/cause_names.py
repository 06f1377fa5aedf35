"""What the words of a case, a group or a fire zone say of the common causes that it is in."""

import polars as pl

from psvreg.schemas.lists import SCENARIOS
from psvreg.transforms.expressions import col, text_if
from psvreg.transforms.parsing.text import spaced

_PHRASES = dict(SCENARIOS["scenario"].phrases)
_LOSS = r"(fail\w*|loss|outage)"
_PARTS = r"(?i)\s*([,;/&+\n]|\band\b)\s*"
ANY_UTILITY, ANY_COOLING = "utility failure", "any cooling"
"""These leave open which utility it is."""


def _says(words: pl.Expr, cause: str) -> pl.Expr:
    return words.str.contains(_PHRASES[cause])


def _lost(words: pl.Expr, what: str) -> pl.Expr:
    return words.str.contains(rf"\b({what}) (supply )?{_LOSS}|{_LOSS} of (\w+ )?({what})$")


def utilities_in(texts: pl.Series, suffix: str = "") -> pl.DataFrame:
    """Each distinct text with each `cause`, a utility's failure, that it names."""
    words = spaced(col(texts.name)) + suffix
    is_local, is_water = _says(words, "local_power_failure"), _says(words, "cooling_water_failure")
    is_cooling = _says(words, "coolant_failure") & ~is_water & ~_says(words, "fan_failure")
    names_coolant = words.str.contains("coolant|refriger")
    named = {
        "general_power_failure": _says(words, "general_power_failure") & ~is_local,
        "local_power_failure": is_local,
        "cooling_water_failure": is_water,
        "coolant_failure": is_cooling & (names_coolant | words.str.contains("cooling")),
        "instrument_air_failure": _says(words, "instrument_air_failure"),
        "steam failure": _lost(words, "steam"),
        ANY_UTILITY: _lost(words, "utility|utilities"),
        ANY_COOLING: is_cooling & ~names_coolant,
    }
    distinct = texts.drop_nulls().unique(maintain_order=True).to_frame()
    found = distinct.with_columns(cause=pl.concat_list(text_if(says, cause) for cause, says in named.items()))
    return found.explode("cause").drop_nulls()


def parts_of(name: pl.Expr) -> pl.Expr:
    return name.str.replace_all(_PARTS, ";").str.split(";")


def cause_key(name: pl.Expr) -> pl.Expr:
    """The form in which two spellings of a group are equal.

    >>> pl.select(cause_key(pl.lit("CASE-01")) == cause_key(pl.lit("Case 1"))).item()
    True
    """
    apart = spaced(name).str.replace_all(r"(\p{L})(\d)", "$1 $2").str.replace_all(r"\b0+(\d)", "$1")
    return apart.str.replace_all(r"(\D) ", "$1").str.replace_all(r" (\D)", "$1")


def zone_key(name: pl.Expr) -> pl.Expr:
    """FZ-01 is Zone 1, and 1."""
    return cause_key(name).str.replace(r"^(?:fire)?(?:zone|circle|fz)(.)", "$1")
