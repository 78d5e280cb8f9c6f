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
    calibration = results.tables.get("quantify-lcms/calibration")
    if "block" not in table:  # format 1 has one curve for all runs
        table = table.assign(block="")
        calibration = None if calibration is None else calibration.assign(block="", kind="forward")
    runs_of, curves = Groups(table, "protein"), Groups(calibration, "protein", "block")
    names = table[["run", "protein", "block"]].to_numpy()

    def details(row: int) -> list[Figure]:
        run, protein, block = names[row]
        runs, curve = runs_of.get(protein), curves.get(protein, block) or curves.get(protein, "")
        return [_calibration(protein, run, runs, curve)] if runs and curve and curve["slope"][0] > 0 else []

    columns = [Column("Run", "run"), Column("Protein", "protein"), Column("Concentration", "concentration")]
    columns += [Column("Batch", "block"), Column("Type", "sample_type")]
    columns += [Column("Known", "nominal_concentration" if "nominal_concentration" in table else "known_concentration")]
    columns += [Column("Accuracy (%)", "accuracy_percent"), Column("Peptides", "peptides")]
    kinds = set() if calibration is None else set(calibration["kind"])
    is_diluted = "dilution_factor" in table and bool((table["dilution_factor"] != 1).any())
    text = joined(
        "Concentrations were read from weighted calibration lines, one for each batch." * ("forward" in kinds),
        "Limits of quantitation were taken from reverse curves of the heavy peptides." * ("reverse" in kinds),
        "Concentrations were multiplied by the samples' dilution factors." * is_diluted,
    )
    columns += [Column("Dilution", "dilution_factor")] * is_diluted
    return Section("quantify-lcms", "Concentrations", "concentration", table, text, [], table, columns, details)


def controls(results: Results) -> Section | None:
    table = results.tables.get("quantify-lcms/quality_controls")
    if table is None or table.empty:
        return None
    columns = [Column("Protein", "protein"), Column("Batch", "block"), Column("Nominal", "nominal_concentration")]
    columns += [Column("Runs", "runs"), Column("Mean", "mean_concentration")]
    columns += [Column("Accuracy (%)", "accuracy_percent"), Column("CV (%)", "cv_percent")]
    text = (
        "A batch was accepted if two thirds of its quality controls, and half of those at each level, "
        "were within 20 % of their nominal concentration."
    )
    return Section("quantify-lcms", "Quality controls", "level", table, text, [], table, columns)


def _calibration(protein: str, run: str, runs: Rows, curve: Rows) -> Figure:
    block, slope, intercept = curve["block"][0], curve["slope"][0], curve["intercept"][0]
    in_batch = runs["block"] == block
    in_batch |= not (runs["known_concentration"][in_batch] > 0).any()  # the curve of all batches
    known, is_reverse = np.where(in_batch, runs["known_concentration"], np.nan), curve["kind"][0] == "reverse"
    response = runs["reverse_response" if is_reverse else "response"]
    figure = Figure(
        joined(f"{protein}: calibration", block and f"of {block}"),
        Axis("heavy concentration" if is_reverse else "concentration as injected", is_log=True),
        Axis("heavy / light" if is_reverse else "response (ratio × standard)", is_log=True),
    )
    levels = np.geomspace(known[known > 0].min(), np.nanmax(known), 30)
    figure.add("line", levels, intercept + slope * levels, INK, 1.2).add(
        "dots", known, response, BLUE, label="calibrators"
    )
    own = (runs["run"] == run) & ~np.isnan(response)
    injected = runs["concentration"] / runs.get("dilution_factor", 1.0)
    figure.add("dots", injected[own], response[own], ORANGE, 10.0, shortened(run, 24))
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
