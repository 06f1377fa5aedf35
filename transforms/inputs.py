"""The register's cells as one long table, and the relief systems that each row bears on."""

import polars as pl

from psvreg.schemas.lists import LISTS
from psvreg.schemas.register import TYPED, Register
from psvreg.transforms.expressions import attach, col
from psvreg.transforms.parsing.text import tag_key
from psvreg.transforms.plant import Plant


def _keyed(register: Register, name: str) -> pl.DataFrame:
    """Each parsed row with its `typed_` cells and a `key`. Row numbers would differ once a row is inserted above."""
    source = register.sources[name]
    typed = [col(header.column).str.strip_prefix(TYPED).str.strip_chars() for header in source.headers if header.column]
    rows = attach(
        register.lists[name], source.cells.select("row", *(cell.name.prefix("typed_") for cell in typed)), "row"
    )
    key = pl.concat_str(
        [pl.coalesce(part, f"typed_{part}") for part in LISTS[name].key], separator=" ", ignore_nulls=True
    )
    # Rows of one key are numbered by their content, so that swapping them changes nothing.
    content = pl.concat_str(col("^typed_.*$").fill_null(""), separator="|")
    repeat = content.rank("ordinal").over("key")
    return rows.with_columns(key=key).with_columns(
        key=pl.when(repeat > 1).then(pl.format("{} ({})", "key", repeat)).otherwise("key")
    )


def _cells(register: Register, name: str) -> pl.DataFrame:
    spec, rows = LISTS[name], _keyed(register, name)
    headers = [header for header in register.sources[name].headers if header.column]
    parts = []
    for header in headers:
        column = spec[str(header.column)]
        typed = col(f"typed_{column.name}")
        is_bare = typed.str.contains(r"^[-+0-9.,e ]+$")
        unit = header.unit or register.settings.default_unit(name, column.name)
        value = col(column.name).round_sig_figs(9) if column.kind == "quantity" else col(column.name)
        if column.kind in ("tag", "name", "orifice"):
            value = pl.coalesce(list(column.dtypes)[-1], column.name)
        if column.kind == "tags":
            value = tag_key(value).str.replace_all(",", ";").str.split(";").list.sort().list.join(";")
        parts.append(
            rows.filter(typed != "").select(
                "key",
                column=pl.lit(column.name),
                value=typed,
                unit=pl.when(is_bare).then(pl.lit(unit, pl.String)),
                read_as=value.cast(pl.String),
            )
        )
    return pl.concat(parts).with_columns(list=pl.lit(name))


def input_cells(register: Register) -> pl.DataFrame:
    return pl.concat(_cells(register, name) for name in register.sources)


def input_uses(register: Register, plant: Plant, cases: pl.DataFrame) -> pl.DataFrame:
    links, members = plant.links, plant.items.select("item_key", "system")
    tags = pl.concat([members, plant.devices.select(item_key="tag_key", system="system")])
    fluids = pl.concat(frame.select("system", name_key="fluid_key") for frame in (cases, plant.items)).unique()
    by_item = {
        "equipment": links.equipment,
        "exchangers": links.sides,
        "instruments": links.instruments,
        "waivers": links.waivers,
    }
    rows = {name: frame.select("row", "item_key").join(tags, on="item_key") for name, frame in by_item.items()} | {
        "psvs": links.psvs.select("row", item_key="tag_key").join(tags, on="item_key"),
        "fluids": links.fluids.join(fluids, on="name_key"),
        "scenarios": plant.stated_rows,
    }
    uses = pl.concat(
        rows[name]
        .select("row", "system")
        .join(_keyed(register, name).select("row", "key"), on="row")
        .with_columns(list=pl.lit(name), file=pl.lit(source.file))
        for name, source in register.sources.items()
    )
    return uses.select("list", "key", "system", "file", "row").unique().sort(pl.all())
