"""Joins the lists by tag and by fluid name, and rejects the cells that point at nothing."""

from dataclasses import dataclass

import polars as pl

from psvreg.schemas.lists import LISTS
from psvreg.schemas.lists.exchangers import SIDE_COLUMNS, SIDES
from psvreg.schemas.lists.instruments import ELSEWHERE
from psvreg.schemas.register import Register
from psvreg.transforms.expressions import col, holds
from psvreg.transforms.fluids import named_directly, with_mixtures
from psvreg.transforms.frames import attach
from psvreg.transforms.lookalikes import with_suggestion
from psvreg.transforms.parsing.rejections import rejections, set_aside
from psvreg.transforms.parsing.text import cleaned, expand_pairs

# Anything after a colon is meant as a side, so a misspelt side is an unknown tag and not a new item.
_SIDE_SUFFIX = ":"
_DID_YOU_MEAN = "; did you mean " + col("suggestion") + "?"
_WITH_FLUIDS = ("equipment", "exchangers", "instruments", "scenarios")


@dataclass(frozen=True)
class Links:
    """The lists, each row with its `source`, and with `item_key` where it names an item that exists."""

    psvs: pl.DataFrame
    protects: pl.DataFrame
    equipment: pl.DataFrame
    exchangers: pl.DataFrame
    sides: pl.DataFrame
    instruments: pl.DataFrame
    scenarios: pl.DataFrame
    fluids: pl.DataFrame
    waivers: pl.DataFrame
    items: pl.DataFrame
    """Every name of an item: `key`, `item_key`, `item`, and `side_unknown` for an exchanger's ambiguous tag."""
    rejected_rows: pl.DataFrame


class _Rejector:
    def __init__(self, register: Register) -> None:
        self._register = register
        self.rejected = [register.rejected_rows]

    def listed(self, name: str) -> pl.DataFrame:
        source = self._register.sources.get(name)
        place = pl.format("{} row {}", pl.lit(source.file if source else name), "row")
        label = place if name == "scenarios" else pl.coalesce(col(LISTS[name].key[0]) + " (" + place + ")", place)
        return self._register.lists[name].with_columns(source=label)

    def reject(self, name: str, frame: pl.DataFrame, bad: pl.DataFrame, column: str, reason: pl.Expr) -> pl.DataFrame:
        if bad.is_empty():
            return frame
        faults = bad.select("row", column=pl.lit(column), value=column, reason=reason)
        self.rejected.append(rejections(name, self._register.sources[name], faults))
        return set_aside(frame, self.rejected[-1])

    def reject_unknown(
        self, name: str, frame: pl.DataFrame, unknown: pl.DataFrame, column: str, known: pl.DataFrame, reason: str
    ) -> pl.DataFrame:
        """`known` has the `key` and `item` that an unknown cell may have been meant for."""
        if unknown.is_empty():
            return frame
        bad = with_suggestion(unknown, f"{column}_key", known)
        return self.reject(name, frame, bad, column, pl.concat_str(pl.lit(reason), _DID_YOU_MEAN, ignore_nulls=True))


def _sides(exchangers: pl.DataFrame) -> pl.DataFrame:
    """Two rows for each exchanger: a side's columns without their prefix, and the `other_` side's."""
    names = [name for column in SIDE_COLUMNS for name in column.dtypes]
    return pl.concat(
        exchangers.drop_nulls("tag").select(
            pl.exclude([f"{prefix}_{name}" for prefix in SIDES for name in names]),
            *(col(f"{side}_{name}").alias(name) for name in names),
            *(col(f"{other}_{name}").alias(f"other_{name}") for name in names),
            side=pl.lit(side),
            other_side=pl.lit(other),
            item=col("tag") + f":{side}",
            item_key=col("tag_key") + f":{side.upper()}",
        )
        for side, other in (SIDES, SIDES[::-1])
    )


def _names(frame: pl.DataFrame, key: str, item_key: str, item: str, side_unknown: bool = False) -> pl.DataFrame:
    return frame.drop_nulls(key).select(key=key, item_key=item_key, item=item, side_unknown=side_unknown)


def _items(register: Register, sides: pl.DataFrame) -> pl.DataFrame:
    low_sides = sides.filter(col("design_pressure") < col("other_design_pressure"))
    names = [
        _names(sides, "item_key", "item_key", "item"),
        _names(low_sides, "tag_key", "item_key", "item"),
        _names(sides, "tag_key", "tag_key", "tag", side_unknown=True),
        _names(register.equipment.filter(~col("tag_key").str.contains(_SIDE_SUFFIX)), "tag_key", "tag_key", "tag"),
    ]
    if "equipment" not in register.sources:
        # With no equipment list, the scenarios list is where protected items are named.
        stated = register.scenarios.filter(~col("item_key").str.contains(_SIDE_SUFFIX))
        tags = pl.concat([register.psvs["tag_key"], register.instruments["tag_key"]])
        protected = col("item_key").is_in(_protects(register.psvs)["protects_key"].implode())
        names.append(
            _names(stated.filter(protected, ~col("item_key").is_in(tags.implode())), "item_key", "item_key", "item")
        )
    return pl.concat(names).unique("key", keep="first", maintain_order=True)


def _protects(psvs: pl.DataFrame) -> pl.DataFrame:
    """One row for each device and tag that it protects. PSV-1A/B on P-1A/B pair off letter by letter."""
    tags = col("protects").str.replace_all(r"[,\r\n]", ";").str.split(";")
    listed = (
        psvs.select("row", "tag_key", tags, own_pair="pair", own_letter="pair_letter")
        .explode("protects")
        .with_columns(cleaned(col("protects")).alias("protects"))
        .drop_nulls("protects")
    )
    crossed = holds(col("own_pair") == col("pair")) & (col("own_letter") != col("pair_letter"))
    return expand_pairs(listed, "protects").filter(~crossed).select("row", "tag_key", "protects", "protects_key")


def _resolve(frame: pl.DataFrame, column: str, items: pl.DataFrame) -> pl.DataFrame:
    return attach(frame, items.rename({"key": f"{column}_key"}), f"{column}_key")


def named_devices(psvs: pl.DataFrame) -> pl.DataFrame:
    """A device without a tag is named by its row, so that it stays in the results."""
    return psvs.with_columns(col("tag", "tag_key").fill_null(pl.format("(no tag, row {})", "row")))


def _fluids(rejector: _Rejector, register: Register) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The fluids, listed or named directly; and the names that are neither, each with its `fault`."""
    listed = with_mixtures(rejector.listed("fluids"))
    listed = rejector.reject("fluids", listed, listed.drop_nulls("fault"), "composition", col("fault"))
    cells = (
        register.lists[name].select(name=column, name_key=f"{column}_key")
        for name in _WITH_FLUIDS
        for column in _fluid_columns(name)
    )
    direct = named_directly(cells, listed)
    return pl.concat([listed, direct.drop_nulls("mixture")], how="diagonal"), direct.drop_nulls("fault")


def _fluid_columns(name: str) -> list[str]:
    return [column.name for column in LISTS[name].columns if column.kind == "name"]


def _with_known_fluids(rejector: _Rejector, name: str, fluids: pl.DataFrame, unknown: pl.DataFrame) -> pl.DataFrame:
    frame = rejector.listed(name)
    if unknown.is_empty():
        return frame
    unknown = with_suggestion(unknown, "name_key", fluids.drop_nulls("row").select(key="name_key", item="name"))
    reason = "is not in the fluids list" + pl.coalesce(_DID_YOU_MEAN, ", and " + col("fault"))
    for column in _fluid_columns(name):
        bad = frame.join(unknown.select("name_key", why=reason), left_on=f"{column}_key", right_on="name_key")
        frame = rejector.reject(name, frame, bad, column, col("why"))
    return frame


def link(register: Register) -> Links:
    rejector = _Rejector(register)
    fluids, unknown = _fluids(rejector, register)
    equipment, exchangers, instruments, scenarios = (
        _with_known_fluids(rejector, name, fluids, unknown) for name in _WITH_FLUIDS
    )
    sides = _sides(exchangers)
    items = _items(register, sides)
    nowhere = "is in neither the equipment nor the exchangers list"
    unresolved = col("item_key").is_null()

    psvs = named_devices(rejector.listed("psvs"))
    protects = _resolve(_protects(psvs), "protects", items)
    psvs = rejector.reject_unknown("psvs", psvs, protects.filter(unresolved), "protects", items, nowhere)

    equipment = _resolve(equipment, "tag", items)
    stray_sides = equipment.filter(unresolved, col("tag").is_not_null())
    reason = "is no side of an exchanger in the exchangers list"
    equipment = rejector.reject_unknown("equipment", equipment, stray_sides, "tag", items, reason)
    twice = equipment.filter(col("tag_key").n_unique().over("item_key") > 1, ~unresolved)
    equipment = rejector.reject("equipment", equipment, twice, "tag", "is a duplicate: two rows are " + col("item"))

    instruments = instruments.filter(~holds(col("downstream_key") == ELSEWHERE.upper()))
    instruments = _resolve(expand_pairs(instruments, "downstream"), "downstream", items)
    strays = instruments.filter(unresolved, col("downstream").is_not_null())
    reason = f'{nowhere} (write "{ELSEWHERE}" if no device in the register protects it)'
    instruments = rejector.reject_unknown("instruments", instruments, strays, "downstream", items, reason)

    scenarios = _resolve(scenarios.rename({"item": "target", "item_key": "target_key"}), "target", items)
    tagged = pl.concat(frame.select(key="tag_key", item="tag") for frame in (psvs, register.instruments)).drop_nulls()
    strays = scenarios.filter(unresolved, ~col("target_key").is_in(tagged["key"].implode()))
    known = pl.concat([items.select("key", "item"), tagged])
    strays = strays.with_columns(item="target", item_key="target_key")
    scenarios = rejector.reject_unknown("scenarios", scenarios, strays, "item", known, "is a tag that no list has")

    waivers = _resolve(rejector.listed("waivers"), "tag", items)
    is_device = col("tag_key").is_in(psvs["tag_key"].implode())
    waivers = waivers.with_columns(item_key=pl.when(is_device).then("tag_key").otherwise("item_key"))
    strays = waivers.filter(unresolved, col("tag").is_not_null())
    waivers = rejector.reject_unknown("waivers", waivers, strays, "tag", known, "is no device or item of the register")

    rejected = pl.concat(rejector.rejected)
    return Links(psvs, protects, equipment, exchangers, sides, instruments, scenarios, fluids, waivers, items, rejected)
