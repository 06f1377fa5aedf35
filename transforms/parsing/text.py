"""Cells as text: blanks, spreadsheet errors, tags, choices and flags."""

import polars as pl

from psvreg.schemas.column import Column
from psvreg.schemas.register import TYPED

TEXT = pl.col("text")
BARE_NUMBER = r"^[-+0-9.,e ]+$"
_DASHES = r"[\u2010-\u2015\u2212\ufe58\ufe63\uff0d]"
_INVISIBLE = r"[\u00ad\u200b\u200e\u200f\u2060\ufeff]"
_BLANK = r"(?i)^(|-+|[\u2010-\u2015\u2212]+|n/?a|n\.a\.?|tb[dac]|\(?hold\)?|null)$"
_ERROR = r"(?i)^(#(ref|value|div/0|name|null|num|spill|calc|n/a|error|formula|bezug|wert|nv)[!?]?|#{3,}|nan)$"
_PAIR = r"^(?P<stem>.*[0-9][ -]?)(?P<letters>[A-Za-z](?: ?/ ?[A-Za-z])+)(?P<side>:.*)?$"
_YES = ("y", "yes", "true", "t", "x", "1", "1.0", "✓", "✔")
_NO = ("n", "no", "false", "f", "0", "0.0")


def cleaned(cell: pl.Expr) -> pl.Expr:
    """The cell without stray white space; null where it is blank or a placeholder such as `TBD`."""
    text = cell.str.strip_prefix(TYPED).str.replace_all(_INVISIBLE, "").str.strip_chars()
    return pl.when(~text.str.contains(_BLANK)).then(text)


def is_error(text: pl.Expr) -> pl.Expr:
    return text.str.contains(_ERROR)


def plain_dashes(text: pl.Expr) -> pl.Expr:
    return text.str.replace_all(_DASHES, "-")


def tag_key(text: pl.Expr) -> pl.Expr:
    """The form in which two spellings of one tag are equal.

    >>> pl.select(tag_key(pl.lit("e – 101 (Shell side)"))).item()
    'E-101:SHELL'
    """
    side = r"\s*[:( ]\s*(SHELL|TUBE)S?(?:[ -]?SIDE)?\)?$"
    return plain_dashes(text.str.to_uppercase()).str.replace(side, ":$1").str.replace_all(r"\s", "")


def name_key(text: pl.Expr) -> pl.Expr:
    return plain_dashes(text.str.to_lowercase()).str.replace_all(r"\s+", " ")


def folded(text: pl.Expr) -> pl.Expr:
    return text.str.to_lowercase().str.replace_all(r"[^\p{L}\p{N}]", "")


def parse_choice(cells: pl.DataFrame, column: Column) -> pl.DataFrame:
    spellings = pl.DataFrame(
        [(spelling, value) for value, others in column.choices.items() for spelling in (value, *others)],
        schema=["text", "value"],
        orient="row",
    ).select(folded(TEXT), "value")
    word = folded(TEXT)
    value = pl.coalesce(
        word.replace_strict(dict(spellings.iter_rows()), default=None, return_dtype=pl.String),
        *(pl.when(word.str.contains(pattern)).then(pl.lit(value)) for value, pattern in column.patterns.items()),
        *([name_key(TEXT)] if column.open_ended else []),
    )
    reason = pl.lit(f"is not one of: {', '.join(column.choices)}")
    return cells.with_columns(value.alias(column.name), error=pl.when(value.is_null()).then(reason))


def parse_flag(cells: pl.DataFrame, column: Column) -> pl.DataFrame:
    words = dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False)
    if column.name == "spare":
        words |= {"spare": True, "standby": True, "duty": False}
    value = TEXT.str.to_lowercase().replace_strict(words, default=None, return_dtype=pl.Boolean)
    return cells.with_columns(
        value.alias(column.name), error=pl.when(value.is_null()).then(pl.lit("is neither yes nor no"))
    )


def expand_pairs(frame: pl.DataFrame, column: str) -> pl.DataFrame:
    """One row for each tag that `PSV-101A/B` stands for, with `pair` ("AB") and its own `pair_letter`."""
    tag, letter = pl.col(column), pl.col("pair_letter")
    if not frame[column].str.contains("/", literal=True).any():
        no_pair = {"pair": pl.lit(None, pl.String), "pair_letter": pl.lit("")}
        return frame.with_columns(**no_pair, **({} if f"{column}_key" in frame else {f"{column}_key": tag_key(tag)}))
    parts = pl.col("_parts").struct
    letters = parts.field("letters").str.replace_all(" ", "")
    return (
        frame.with_columns(_parts=pl.when(tag.str.contains("/", literal=True)).then(tag).str.extract_groups(_PAIR))
        .with_columns(
            pair=letters.str.replace_all("/", "").str.to_uppercase(), pair_letter=letters.fill_null("").str.split("/")
        )
        .explode("pair_letter")
        .with_columns(
            pl.coalesce(parts.field("stem") + letter + parts.field("side").fill_null(""), tag).alias(column),
            letter.str.to_uppercase(),
        )
        .with_columns(tag_key(tag).alias(f"{column}_key"))
        .drop("_parts")
    )
