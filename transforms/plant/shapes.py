"""The height and volume of a row of equipment, where its kind and dimensions give them."""

import polars as pl

from psvreg.schemas.lists import EQUIPMENT
from psvreg.schemas.lists.equipment import UPRIGHT_KINDS
from psvreg.transforms.equations.geometry import head_depth
from psvreg.transforms.equations.volumes import horizontal_volume, sphere_volume, upright_volume
from psvreg.transforms.expressions import col, one_of

_KIND, _D, _L = col("kind"), col("diameter"), col("length")
IS_UPRIGHT = one_of(_KIND, UPRIGHT_KINDS)
HEIGHT = pl.when(IS_UPRIGHT).then(_L).otherwise(_D)
IS_FULL = col("liquid_level") >= 0.999 * HEIGHT


def volume_to(level: pl.Expr) -> pl.Expr:
    depth = head_depth(_D, EQUIPMENT["head"].or_default)
    return (
        pl.when(level == 0)
        .then(0.0)
        .when(IS_UPRIGHT)
        .then(upright_volume(_D, _L, depth, level))
        .when(_KIND == "horizontal_vessel")
        .then(horizontal_volume(_D, _L, depth, level))
        .when(_KIND == "sphere")
        .then(sphere_volume(_D, level))
    )


WHOLE_VOLUME = (
    pl.when(_KIND == "vessel")
    .then(horizontal_volume(_D, _L, head_depth(_D, EQUIPMENT["head"].or_default), _D))
    .otherwise(volume_to(pl.lit(1e9)))
)
"""It is the same whichever way a vessel lies."""
