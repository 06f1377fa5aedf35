"""Cells that hold words: choices, flags, counts, tags and names."""

from dataclasses import replace

import polars as pl

from psvreg.schemas.column import Column
from psvreg.schemas.settings import Settings
from psvreg.transforms.parsing.counts import parse_count
from psvreg.transforms.parsing.dates import parse_date
from psvreg.transforms.parsing.orifices import parse_orifice
from psvreg.transforms.parsing.text import TAG, TEXT, folded, name_key, spaced, tag_key, without_brackets

_YES = ("y", "yes", "true", "t", "x", "1", "1.0", "✓", "✔")
_NO = ("n", "no", "false", "f", "0", "0.0")
_FILLERS = ("case", "scenario", "of", "api", "521")
_OWN_WORDS = {
    "spare": (r"^(installed )?(spare|stand ?by)$", r"^(duty|operating|working|on ?line|in service|main|none)$"),
    "rupture_disk": (r"^(fitted|installed|upstream|inlet|at inlet)$", r"^(none|nil|not (fitted|installed|required))$"),
    "foaming": (
        r"^(foam(s|y|ing)?|high|severe|strong|moderate|medium|possible|likely)$",
        r"^(no[nt]? ?foam(y|ing)?|does not foam|none|nil)$",
    ),
    "applicable": (r"^(applicable|credible)$", r"^not (applicable|credible)$"),
}


def parse_choice(cells: pl.DataFrame, column: Column) -> pl.DataFrame:
    spellings = pl.DataFrame(
        [(spelling, value) for value, others in column.choices.items() for spelling in (value, *others)],
        schema=["text", "value"],
        orient="row",
    ).select(folded(TEXT), "value")
    known = dict(spellings.iter_rows())
    word, phrase = pl.col("_word"), pl.col("_phrase")
    value = pl.coalesce(
        word.replace_strict(known, default=None, return_dtype=pl.String),
        *(pl.when(phrase.str.contains(pattern)).then(pl.lit(value)) for value, pattern in column.phrases),
        *(pl.when(word.str.contains(pattern)).then(pl.lit(value)) for value, pattern in column.patterns.items()),
        folded(without_brackets(TEXT)).replace_strict(known, default=None, return_dtype=pl.String),
        name_key(TEXT) if column.open_ended else pl.lit(column.otherwise, pl.String),
    )
    reason = f"is not one of: {', '.join(column.choices)}. Another word can be mapped under [values.{column.name}]"
    typed = [pl.coalesce("as_typed", TEXT) if "as_typed" in cells else TEXT] if column.otherwise else []
    found = (
        cells.with_columns(_word=folded(TEXT), _phrase=spaced(TEXT))
        .with_columns(value.alias(column.name), *(text.alias(f"{column.name}_text") for text in typed))
        .with_columns(error=pl.when(pl.col(column.name).is_null()).then(pl.lit(reason)))
    )
    if not column.otherwise:
        return found
    further = (
        (pl.col(column.name) == choice) & ~phrase.str.contains(rf"^(({'|'.join([*_FILLERS, *words.split()])})( |$))+$")
        for choice, words in column.plain_words.items()
    )
    return found.with_columns((word.is_in(list(known)) | ~pl.any_horizontal(further)).alias(f"{column.name}_is_plain"))


def parse_flag(cells: pl.DataFrame, column: Column) -> pl.DataFrame:
    words = dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False)
    said = without_brackets(TEXT).str.to_lowercase()
    first = said.str.extract(r"^(yes|no)\s*[,;:-]")
    readings = [pl.coalesce(first, said).replace_strict(words, default=None, return_dtype=pl.Boolean)]
    for pattern, meaning in zip(_OWN_WORDS.get(column.name, ()), (True, False), strict=False):
        readings.append(pl.when(spaced(said).str.contains(pattern)).then(meaning))
    if column.name == "rupture_disk":
        readings.append(pl.when(TEXT.str.contains(f"^{TAG}$")).then(True))
    value = pl.coalesce(readings)
    return cells.with_columns(
        value.alias(column.name), error=pl.when(value.is_null()).then(pl.lit("is neither yes nor no"))
    )


def parse_words(cells: pl.DataFrame, column: Column, settings: Settings) -> pl.DataFrame:
    """Adds the column's values to distinct cells, or each one's `error`."""
    match column.kind:
        case "choice":
            return parse_choice(cells, column)
        case "flag":
            return parse_flag(cells, column)
        case "count":
            return parse_count(cells, column)
        case "date":
            return parse_date(cells, column, settings.input.date_order)
        case "orifice":
            return parse_orifice(cells)
    key = tag_key(TEXT) if column.kind == "tag" else name_key(TEXT)
    keys = [key.alias(name) for name in column.dtypes if name != column.name]
    return cells.with_columns(TEXT.alias(column.name), *keys, error=pl.lit(None, pl.String))


def means_something(text: str, column: Column) -> bool:
    """For what a site maps its own word to. A misspelt choice must not pass as one more word of the site's."""
    if column.dimension:
        return True
    strict = replace(column, otherwise=None, open_ended=column.open_ended and column.needed is False)
    return parse_words(pl.DataFrame({"cell": [text], "text": [text]}), strict, Settings())["error"].item() is None
