"""Peaks and concentrations from LC-MS."""

import numpy as np

from proteokin.report.figure import BLUE, INK, ORANGE, VERMILION, Axis, Figure, shortened
from proteokin.report.results import Results
from proteokin.report.section import Column, Groups, Rows, Section, joined, phrase, split, spread

_PEAK = ["run", "protein", "peptide", "charge"]


def concentrations(results: Results) -> Section | None:
    table = results.tables.get("quantify-lcms/proteins")
    if table is None:
        return None
    runs_of, curves, names = (
        Groups(table, "protein"),
        Groups(results.tables.get("quantify-lcms/calibration"), "protein"),
        table[_PEAK[:2]].to_numpy(),
    )

    def details(row: int) -> list[Figure]:
        run, protein = names[row]
        runs, curve = runs_of.get(protein), curves.get(protein)
        return [_calibration(protein, run, runs, curve)] if runs and curve and curve["slope"][0] > 0 else []

    columns = [Column("Run", "run"), Column("Protein", "protein"), Column("Concentration", "concentration")]
    columns += [Column("Known", "known_concentration"), Column("Peptides", "peptides")]
    text = "Concentrations were read from weighted calibration lines." * any(
        curves.get(name) for name in set(table["protein"])
    )
    return Section("quantify-lcms", "Concentrations", "concentration", table, text, [], table, columns, details)


def _calibration(protein: str, run: str, runs: Rows, curve: Rows) -> Figure:
    known, slope, intercept = runs["known_concentration"], curve["slope"][0], curve["intercept"][0]
    figure = Figure(
        f"{protein}: calibration", Axis("concentration", is_log=True), Axis("response (ratio × standard)", is_log=True)
    )
    levels = np.geomspace(known[known > 0].min(), np.nanmax(known), 30)
    figure.add("line", levels, intercept + slope * levels, INK, 1.2).add(
        "dots", known, runs["response"], BLUE, label="calibrators"
    )
    own = runs["run"] == run
    figure.add("dots", runs["concentration"][own], runs["response"][own], ORANGE, 10.0, shortened(run, 24))
    figure.caption = f"R² {curve['r_squared'][0]:.4f}; limit of detection {curve['lod'][0]:.2g}. {curve['reason'][0]}"
    return figure.vertical(curve["loq"][0], "limit of quantitation")


def peaks(results: Results) -> Section | None:
    table = results.tables.get("quantify-lcms/peptides")
    if table is None:
        return None
    traces, names = Groups(results.tables.get("quantify-lcms/traces"), *_PEAK), table[_PEAK].to_numpy()

    def details(row: int) -> list[Figure]:
        figures = []
        for label, own in reversed(split(traces.get(*names[row]), "label").items()):
            figure = Figure(
                joined(label, names[row][2], "in", names[row][0]),
                Axis("time (min)"),
                Axis("intensity, all transitions", includes=[0]),
            )
            times, place = np.unique(own["time_min"], return_inverse=True)
            figure.add(
                "dots",
                times,
                np.bincount(place, own["intensity"]),
                BLUE if label == "light" else VERMILION,
                4.0,
                "measured",
            )
            figures.append(figure.add("line", times, np.bincount(place, own["fitted"]), INK, 1.3, "model"))
        return figures

    overview = spread(
        "Signal to noise of the light peaks", table["signal_to_noise"], Axis("height over noise", is_log=True), "peaks"
    )
    text = (
        "Light and heavy peak areas were estimated by fitting a convection-diffusion model of the column"
        + phrase(results.setting("quantify-lcms", "column_model"), " ({} solution)")
        + ", with a tail and a baseline, after Paulus, Gerfault and Grangeat."
    )
    columns = [*(Column(name.capitalize(), name) for name in _PEAK), Column("Light / heavy", "ratio")]
    columns += [
        Column("Signal to noise", "signal_to_noise"),
        Column("R²", "r_squared"),
        Column("Apex (min)", "apex_min"),
    ]
    return Section("quantify-lcms", "Peaks", "peak", table, text, overview, table, columns, details)
