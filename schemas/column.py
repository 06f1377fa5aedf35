"""The one definition of an input column, from which parsing, validation, templates and docs all follow."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import polars as pl

from psvreg.schemas import units
from psvreg.schemas.settings import Settings
from psvreg.schemas.units import Dimension

Kind = Literal["note", "text", "tag", "tags", "name", "quantity", "choice", "flag", "date", "orifice", "count"]
End = Literal["low", "high"]


@dataclass(frozen=True)
class Limit:
    """The plausible range of a quantity, in SI. `where` narrows it to some rows, `basis` to one basis."""

    low: float
    high: float
    where: pl.Expr | None = None
    basis: str | None = None


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    meaning: str
    kind: Kind
    aliases: tuple[str, ...] = ()
    dimension: Dimension | None = None
    limits: tuple[Limit, ...] = ()
    allowed: tuple[float, ...] = ()
    choices: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Each choice and its other spellings."""
    patterns: Mapping[str, str] = field(default_factory=dict)
    """Choices that are also recognised by a regular expression on the folded text."""
    open_ended: bool = False
    """Other words than the choices are kept as typed."""
    default: str | float | bool | None = None
    if_blank: str = ""
    """What a blank means, where `default` does not say it."""
    loose_aliases: tuple[str, ...] = ()
    """Headers that name it only where no plainer one does, and only if their unit and cells fit."""
    qualifiers: frozenset[str] = frozenset()
    """Words that may stand beside any of its names, which is then a loose one."""
    phrases: tuple[tuple[str, str], ...] = ()
    """Choices that are found within longer text, by a regular expression on its words. The first found holds."""
    otherwise: str | None = None
    """The choice of any other words, which `NAME_text` then keeps."""
    plain_words: Mapping[str, str] = field(default_factory=dict)
    """For some choices, the words that add nothing. `NAME_is_plain` says that a cell has no others."""
    blank_words: str | None = None
    """A regular expression for words that say what a blank says."""
    must_be_settled: pl.Expr | bool = False
    """The rows in which a blank says that there is none, so that "TBD" is a bad cell and no blank."""
    safe_end: End | None = None
    """The end of a range that needs the larger valve."""
    keeps_other_end: bool = False
    """For some calculations the other end is the safe one, and `NAME_other` holds that."""
    needed: pl.Expr | bool = True
    """The rows in which a calculation may need it. In any other, a bad cell is left out and the row stays."""

    def loosely(self, aliases: str, qualifiers: str = "") -> "Column":
        return replace(self, loose_aliases=_split(aliases), qualifiers=frozenset(qualifiers.split()))

    def worded(self, *phrases: tuple[str, str], **more: Any) -> "Column":
        return replace(self, phrases=phrases, **more)

    def safest(self, end: End, *, keeps_other_end: bool = False) -> "Column":
        return replace(self, safe_end=end, keeps_other_end=keeps_other_end)

    def needed_where(self, rows: pl.Expr) -> "Column":
        return replace(self, needed=rows)

    def settled(self, rows: pl.Expr | bool = True) -> "Column":
        return replace(self, must_be_settled=rows)

    @property
    def never_needed(self) -> "Column":
        return replace(self, needed=False)

    @property
    def or_default(self) -> pl.Expr:
        return pl.col(self.name).fill_null(self.default)

    @property
    def dtypes(self) -> dict[str, pl.DataType]:
        """The frame columns that hold this input column."""
        text = pl.String()
        match self.kind:
            case "quantity":
                has_basis = self.dimension is not None and bool(self.dimension.bases)
                return (
                    {self.name: pl.Float64()}
                    | ({f"{self.name}_basis": text} if has_basis else {})
                    | ({f"{self.name}_other": pl.Float64()} if self.keeps_other_end else {})
                )
            case "count":
                return {self.name: pl.Int64(), f"{self.name}_spare": pl.Int64()}
            case "choice" if self.otherwise:
                return {self.name: text, f"{self.name}_text": text, f"{self.name}_is_plain": pl.Boolean()}
            case "tag" | "name":
                return {self.name: text, f"{self.name}_key": text}
            case "orifice":
                return {self.name: text, "orifice_count": pl.Int64(), "designation": text}
            case "flag":
                return {self.name: pl.Boolean()}
            case "date":
                return {self.name: pl.Date()}
            case _:
                return {self.name: text}

    def prefixed(self, prefix: str, *also: str) -> "Column":
        """This column for one side of an exchanger or one line of a valve."""
        aliases = tuple(f"{word} {alias}" for word in (prefix, *also) for alias in (self.name, *self.aliases))
        meaning = self.meaning.format(prefix)
        loose = tuple(f"{word} {alias}" for word in (prefix, *also) for alias in self.loose_aliases)
        return replace(self, name=f"{prefix}_{self.name}", meaning=meaning, aliases=aliases, loose_aliases=loose)


@dataclass(frozen=True)
class Rule:
    """A row is set aside where `broken` is true. A rule is silent on blanks: those are named as missing."""

    column: str
    reason: str
    broken: Callable[[Settings], pl.Expr]


@dataclass(frozen=True, eq=False)
class ListSpec:
    name: str
    meaning: str
    aliases: tuple[str, ...]
    key: tuple[str, ...]
    columns: tuple[Column, ...]
    rules: tuple[Rule, ...] = ()
    may_repeat: pl.Expr | None = None
    """Rows whose key need not be unique."""
    gathered: tuple[Column, ...] = ()
    """What reading gathers about a row, beside the columns that have a header of their own."""

    @cached_property
    def by_name(self) -> dict[str, Column]:
        return {column.name: column for column in (*self.columns, *self.gathered)}

    def __getitem__(self, name: str) -> Column:
        return self.by_name[name]

    @property
    def dtypes(self) -> dict[str, pl.DataType]:
        return {name: dtype for column in self.by_name.values() for name, dtype in column.dtypes.items()}


def _split(aliases: str) -> tuple[str, ...]:
    return tuple(filter(None, aliases.split("|")))


def text(name: str, meaning: str, aliases: str = "", kind: Kind = "text", if_blank: str = "") -> Column:
    return Column(name, meaning, kind, _split(aliases), if_blank=if_blank)


def quantity(
    name: str,
    meaning: str,
    dimension: Dimension,
    low: float,
    high: float,
    aliases: str = "",
    *,
    default: float | None = None,
    if_blank: str = "",
    narrower: tuple[Limit, ...] = (),
) -> Column:
    limits = (*narrower, Limit(low, high))
    return Column(name, meaning, "quantity", _split(aliases), dimension, limits, default=default, if_blank=if_blank)


def one_of(name: str, meaning: str, dimension: Dimension, allowed: tuple[float, ...], aliases: str) -> Column:
    return Column(name, meaning, "quantity", _split(aliases), dimension, allowed=allowed)


def pressure(name: str, meaning: str, aliases: str = "", if_blank: str = "") -> Column:
    return quantity(name, meaning, units.PRESSURE, 1.0, 4000 * units.BAR, aliases, if_blank=if_blank)


def temperature(name: str, meaning: str, aliases: str = "", if_blank: str = "") -> Column:
    return quantity(name, meaning, units.TEMPERATURE, 2.0, 1900.0, aliases, if_blank=if_blank)


def heat(name: str, meaning: str, aliases: str = "", if_blank: str = "") -> Column:
    return quantity(name, meaning, units.POWER, 1.0, 5e9, aliases, if_blank=if_blank)


def flow(name: str, meaning: str, aliases: str = "", if_blank: str = "", may_be_zero: bool = False) -> Column:
    ranges = {"mass": (1e-6, 1e4), "volume": (1e-10, 1e3), "molar": (1e-8, 1e3)}
    limits = tuple(Limit(0.0 if may_be_zero else low, high, basis=basis) for basis, (low, high) in ranges.items())
    return Column(name, meaning, "quantity", _split(aliases), units.FLOW, limits, if_blank=if_blank)


def flag(name: str, meaning: str, default: bool, aliases: str = "") -> Column:
    return Column(name, meaning, "flag", _split(aliases), default=default)


def choice(
    name: str,
    meaning: str,
    choices: Mapping[str, str],
    aliases: str = "",
    *,
    default: str | None = None,
    patterns: Mapping[str, str] | None = None,
    open_ended: bool = False,
    if_blank: str = "",
) -> Column:
    return Column(
        name,
        meaning,
        "choice",
        _split(aliases),
        choices={value: _split(spellings) for value, spellings in choices.items()},
        patterns=patterns or {},
        open_ended=open_ended,
        default=default,
        if_blank=if_blank,
    )
