"""A vessel with its liquid level and the fire zone, as SVG. Heights are to scale; it holds none of the users' text."""

from pathlib import Path

import polars as pl
from jinja2 import Template

from psvreg.dashboards.stored import Row

_TEMPLATE: Template = Template(Path(__file__).with_name("sketch.svg").read_text(encoding="utf-8"), autoescape=True)
_UPRIGHT, _LYING = ("vertical_vessel", "column"), ("horizontal_vessel", "pipe")
_HEAD_DEPTHS = {"ellipsoidal": 0.25, "hemispherical": 0.5, "torispherical": 0.17, "flat": 0.0}
_GRADE, _ROOM, _MIDDLE, _NARROWEST, _WIDEST = 190, 160, 130, 24, 130
_MOST_SKETCHES = 4


def sketch(item: Row) -> str:
    kind, diameter, elevation = item["kind"], item["diameter_m"], item["elevation_m"] or 0.0
    head = 0.0 if kind == "pipe" else diameter * _HEAD_DEPTHS[item["head"]]
    length = item["length_m"] or 0.0
    wide, high = {"sphere": (diameter, diameter)}.get(
        kind, (diameter, length + 2 * head) if kind in _UPRIGHT else (length + 2 * head, diameter)
    )
    # Levels count from the bottom tangent line of an upright vessel. Its head is never drawn below grade.
    below = head if kind in _UPRIGHT else 0.0
    lift = max(0.0, below - elevation)
    top = elevation + lift - below + high
    fire_top = item["fire_top_m"]
    if fire_top is not None and kind == "sphere":
        fire_top = max(fire_top, elevation + diameter / 2)
    shows_fire_top = fire_top is not None and fire_top < 1.8 * top
    scale = _ROOM / max(top * 1.08, fire_top + lift if shows_fire_top else 0.0)
    scale = min(scale, _WIDEST / diameter)

    def y(height: float) -> int:
        return round(_GRADE - (height + lift) * scale)

    width = round(min(max(wide * scale, _NARROWEST if kind != "sphere" else 4), _WIDEST))
    height, level = max(round(high * scale), 4), item["liquid_level_m"]
    round_by = min(head * scale, width / 3 if kind in _LYING else height / 2)
    radii = (
        (width / 2, round_by) if kind in _UPRIGHT else (round_by, height / 2) if kind in _LYING else (width / 2,) * 2
    )
    bottom = y(elevation - below)
    return _TEMPLATE.render(
        left=_MIDDLE - width // 2,
        width=width,
        top=bottom - height,
        bottom=bottom,
        rx=round(radii[0]),
        ry=round(radii[1]),
        datum=y(elevation),
        is_raised=elevation > 0,
        level=max(y(elevation + level), bottom - height) if level else None,
        fire=None if fire_top is None else y(fire_top) if shows_fire_top else 0,
    )


def with_sketches(items: pl.DataFrame, fire_height: float) -> pl.DataFrame:
    """Adds `fire_top_m`, and a `sketch` for the first few items of each system that have a shape."""
    kind = pl.col("kind")
    has_size = (kind == "sphere") | (kind.is_in([*_UPRIGHT, *_LYING]) & pl.col("length_m").is_not_null())
    has_shape = (has_size & pl.col("diameter_m").is_not_null()).fill_null(False)
    items = items.with_columns(
        fire_top_m=pl.when("is_fire_exposed").then(fire_height),
        is_drawn=has_shape & (has_shape.cum_sum().over("system") <= _MOST_SKETCHES),
    )
    sketches = [sketch(item) if item["is_drawn"] else None for item in items.iter_rows(named=True)]
    return items.with_columns(sketch=pl.Series(sketches, dtype=pl.String))
