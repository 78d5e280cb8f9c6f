"""Heavy water: isotope envelopes as the label builds up."""

import numpy as np
import pandas as pd

from proteokin.report.figure import GREY, PALETTE, Axis, Figure

METHODS = (
    "The fraction of new protein was found by least squares from each isotope envelope, as a mixture of the natural "
    "envelope and that of protein made at the body water's enrichment."
)
_QUANTILES, _TIMES_SHOWN = (0.1, 0.5, 0.9), 4


def envelope_figures(envelopes: pd.DataFrame) -> list[Figure]:
    """Draw a slow, a typical and a fast protein's strongest ion, among those seen in the most runs."""
    proteins = envelopes.groupby("protein")["ria"].agg(["mean", "size"])
    ranked = proteins[proteins["size"] >= proteins["size"].median()].sort_values("mean").index
    figures = []
    for protein in dict.fromkeys(ranked[int(share * len(ranked))] for share in _QUANTILES if len(ranked)):
        rows = envelopes[envelopes["protein"] == protein].sort_values(["time_h", "run", "isotopomer"])
        figure = Figure(
            f"{protein} {rows['peptide'].iloc[0]}",
            Axis("isotopomer"),
            Axis("share of the fitted peaks", includes=[0]),
            "Dots are measured, and lines fitted. Crosses were not used.",
        )
        runs, natural = rows["run"].unique(), rows.drop_duplicates("isotopomer")
        figure.add("dashes", natural["isotopomer"], natural["natural"], GREY, 1.0, "natural")
        for at, colour in zip(
            np.unique(np.linspace(0, len(runs) - 1, _TIMES_SHOWN).astype(int)), PALETTE, strict=False
        ):
            own = rows[rows["run"] == runs[at]]
            label, used = f"{own['time_h'].iloc[0]:g} h: {own['ria'].iloc[0]:.0%} new", own["used"].astype(bool)
            figure.add("line", own["isotopomer"], own["fitted"], colour, label=label)
            figure.add("dots", own["isotopomer"][used], own["observed"][used], colour)
            figure.add("crosses", own["isotopomer"][~used], own["observed"][~used], colour)
        figures.append(figure)
    return figures
