"""A PSV list that is hard to parse: decimal commas, units in the cells, and a site's own headers."""

import numpy as np
import polars as pl


def german_export(rows: int) -> pl.DataFrame:
    rng, number = np.random.default_rng(1), pl.int_range(rows).cast(pl.String)

    def figures(low: float, high: float) -> pl.Expr:
        return pl.lit(pl.Series(rng.uniform(low, high, rows).round(4))).cast(pl.String).str.replace(r"\.", ",")

    def words(*choices: str) -> pl.Expr:
        return pl.lit(pl.Series(choices).gather(rng.integers(len(choices), size=rows)))

    return pl.select(
        **{
            "Tag No.": "PSV-" + number,
            "Protected Equipment": "V-" + number,
            "Set Press., barg": figures(2, 200),
            "Superimposed Back Pressure": figures(0, 100) + words(" kPag", " psig"),
            "Orifice": words('2" J 3"', "6 Q 8", "D", "TBD"),
            "Type": words("Conventional", "Balanced Bellows", "Pilot"),
            "Spare": words("Y", "N", ""),
            "Inlet Size": words('1 1/2"', "DN80", "¾"),
            "Inlet Length (m)": figures(0.1, 30),
            "Last Test": words("14.03.2025", "2024-07-01"),
        }
    )
