"""The points, curves and regions of those of fit-individual's time courses that are plotted."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from proteokin.formats.schemas import with_intervals
from proteokin.report.figure import BLUE, INK, Axis, Figure
from proteokin.report.results import Results
from proteokin.report.section import Groups, Rows, split
from proteokin.report.selection import some_of_each_protein
from proteokin.runtime.errors import count_of


class Courses:
    """Look-ups by a row of `fits`. `keys` holds its columns that name a time course."""

    def __init__(self, results: Results, fits: pd.DataFrame, keys: pd.DataFrame) -> None:
        self.plotted = some_of_each_protein(fits, results.report.named_proteins)
        wanted, names = keys[self.plotted], keys.to_numpy()

        def look_up(name: str, *columns: str) -> Callable[[int], Rows | None]:
            table = results.matching(f"fit-individual/{name}", wanted, *columns)
            # Format 1 has no group in these tables, as no subject had two.
            known = [table is None or key in table for key in keys]
            groups = Groups(table, *keys.columns[known])
            return lambda row: groups.get(*names[row][known])

        self.points = look_up("points", "time_h", "ria", "ria_aligned", "weight", "outlier")
        self.outline = look_up("regions", "lambda", "k_c_per_h")
        self._curves = look_up("curves", "method", "time_h", "alpha", *with_intervals("ria"))

    def curves(self, row: int) -> dict[str, Rows]:
        return split(self._curves(row), "method")


def unseen_caption(points: Rows) -> str:
    unseen = int(np.isnan(points["ria"]).sum())
    return f"Not drawn: {count_of(unseen, 'point')} with a channel too weak to see." * bool(unseen)


def region(outline: Rows | None, estimates: Rows | None) -> list[Figure]:
    if outline is None or estimates is None:
        return []
    figure = Figure("λ and k_c together", Axis("λ", is_log=True), Axis("k_c (1/h)", is_log=True))
    figure.caption = "A long, slanted region means that the data cannot tell the rate from the plateau."
    figure.add("band", outline["lambda"], outline["k_c_per_h"], BLUE, label="joint 95 % region")
    return [figure.add("dots", estimates["lambda"], estimates["k_c_per_h"], INK, label="each method's estimate")]
