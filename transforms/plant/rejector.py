"""The cells that are rejected as the lists are joined."""

import polars as pl

from psvreg.schemas.register import Register
from psvreg.transforms.expressions import col
from psvreg.transforms.parsing.rejections import rejections, set_aside
from psvreg.transforms.plant.lookalikes import with_suggestion

DID_YOU_MEAN = "; did you mean " + col("suggestion") + "?"


class Rejector:
    def __init__(self, register: Register) -> None:
        self._register = register
        self.rejected = [register.rejected_rows]

    def reject(
        self, name: str, frame: pl.DataFrame, bad: pl.DataFrame, column: str, reason: pl.Expr, sets_aside: bool = True
    ) -> pl.DataFrame:
        if bad.is_empty():
            return frame
        faults = bad.select("row", column=pl.lit(column), value=column, reason=reason, sets_aside=sets_aside)
        self.rejected.append(rejections(name, self._register.sources[name], faults))
        return set_aside(frame, self.rejected[-1])

    def faulty_records(self, name: str, column: str) -> pl.Series:
        return pl.concat(part.filter(list=name, column=column)["record"] for part in self.rejected)

    def reject_unknown(
        self,
        name: str,
        frame: pl.DataFrame,
        unknown: pl.DataFrame,
        column: str,
        known: pl.DataFrame,
        reason: str,
        sets_aside: bool = True,
    ) -> pl.DataFrame:
        """`known` has the `key` and `item` that an unknown cell may have been meant for."""
        if unknown.is_empty():
            return frame
        bad = with_suggestion(unknown, f"{column}_key", known)
        return self.reject(
            name, frame, bad, column, pl.concat_str(pl.lit(reason), DID_YOU_MEAN, ignore_nulls=True), sets_aside
        )

    def note_unknown(self, name: str, unknown: pl.DataFrame, column: str, known: pl.DataFrame, reason: str) -> None:
        """The same, for rows that are not set aside."""
        self.reject_unknown(name, self._register.lists[name].clear(), unknown, column, known, reason, False)
