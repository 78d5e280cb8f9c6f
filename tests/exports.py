"""One made-up study in each layout of each search engine, with the columns that must not be read."""

from itertools import product

import numpy as np
import pandas as pd

RUNS = {"WT_4h_1": 4, "WT_12h_1": 12}
SHEET = pd.DataFrame({"run": list(RUNS), "time_h": list(RUNS.values())})
PEPTIDES = {"AGDVFTESK": "P1", "TNPEFVDGR": "P2", "SVDEPGFTAK": "P3"}
WRONG = 77.0


def study(areas=None):
    rows = pd.DataFrame(product(PEPTIDES, RUNS), columns=["peptide", "run"])
    areas = np.arange(1, 2 * len(rows) + 1) ** 2 * 10_000.25 if areas is None else np.array(areas)
    return rows.assign(protein=rows["peptide"].map(PEPTIDES), light=areas[::2], heavy=areas[1::2])


def wide(rows, names, **forms):
    """Each form is a header, with '{}' for the run, and what the columns hold."""
    first = rows.drop_duplicates("peptide").set_index("peptide", drop=False)
    table = {header: first.eval(cell) if cell in first else cell for header, cell in names.items()}
    for (form, values), run in product(forms.items(), RUNS):
        own = rows[rows["run"] == run].set_index("peptide")
        table[form.format(run)] = own.eval(values) if isinstance(values, str) else values
    return pd.DataFrame(table).reset_index(drop=True)


def by_channel(rows):
    return rows.melt(["protein", "peptide", "run"], ["light", "heavy"], "label", "area")


def maxquant_peptides(rows):
    forms = {"Ratio H/L normalized {}": WRONG, "Ratio H/L count {}": 2, "Intensity {}": "light + heavy"}
    forms |= {"Intensity L {}": "light", "Intensity H {}": "heavy"}
    table = wide(rows, {"Sequence": "peptide", "Leading razor protein": "protein", "Reverse": ""}, **forms)
    return table.assign(**{"Intensity L": WRONG, "Intensity H": WRONG})


def maxquant_ratios(rows):
    forms = {"Ratio H/L {}": "heavy / light", "Ratio H/L normalized {}": WRONG, "Ratio H/L variability [%] {}": WRONG}
    return wide(rows, {"Majority protein IDs": "protein"}, **forms, **{"Ratio H/L type {}": ["Median"] * 3})


def maxquant_evidence(rows):
    names = {"Modified sequence": "_" + rows["peptide"] + "_", "Leading razor protein": rows["protein"], "Charge": 2}
    areas = {"Intensity": WRONG, "Intensity L": rows["light"], "Intensity H": rows["heavy"]}
    return pd.DataFrame(names | {"Raw file": rows["run"], "Labeling State": 1, "Ratio H/L normalized": WRONG} | areas)


def diann_report(rows, tag="(SILAC)(SILAC)"):
    rows = by_channel(rows)
    channel = rows["label"].str[0].str.upper()
    tags = [tag.format(peptide[-1], letter) for peptide, letter in zip(rows["peptide"], channel, strict=True)]
    names = {"Run": rows["run"], "Protein.Group": rows["protein"], "Modified.Sequence": rows["peptide"] + tags}
    numbers = {"Precursor.Charge": 2, "Precursor.Quantity": rows["area"], "Precursor.Normalised": WRONG}
    q_values = {"Q.Value": 0.0012, "Channel.Q.Value": 0.0012}
    return pd.DataFrame(names | numbers | q_values | ({} if "{" in tag else {"Channel": channel}))


def diann_report_18(rows):
    return diann_report(rows, "(SILAC-{}-{})").assign(**{"Channel.L": WRONG, "Channel.H": WRONG})


def diann_matrix(rows):
    forms = {r"D:\study.1\{}.raw-L": "light", r"D:\study.1\{}.raw-H": "heavy"}
    table = wide(rows, {"Protein.Group": "protein", "Precursor.Id": "peptide"}, **forms)
    return table.assign(**{"Precursor.Id": table["Precursor.Id"] + "(SILAC)2"})


def spectronaut_pivot(rows, light="EG.Channel1Quantity", heavy="EG.Channel2Quantity"):
    forms = {f"[1] {{}}.raw.{light}": "light", f"[1] {{}}.raw.{heavy}": "heavy", "[1] {}.raw.EG.Qvalue": 0.0012}
    forms["[1] {}.raw.EG.TotalQuantity (Settings)"] = WRONG
    table = wide(rows, {"PG.ProteinGroups": "protein", "EG.PrecursorId": "peptide"}, **forms)
    return table.assign(**{"EG.PrecursorId": "_" + table["EG.PrecursorId"] + "_.2"})


def spectronaut_spike_in(rows):
    return spectronaut_pivot(rows, "EG.ReferenceQuantity (Settings)", "EG.TargetQuantity (Settings)")


def spectronaut_long(rows):
    rows = by_channel(rows)
    labels = rows["peptide"].str[-1].map({"K": "[Lys8]", "R": "[Arg10]"}).where(rows["label"] == "heavy", "")
    names = {"R.FileName": rows["run"], "R.Condition": "Not Defined", "PG.ProteinGroups": rows["protein"]}
    precursors = {"FG.LabeledSequence": "_" + rows["peptide"] + labels + "_", "FG.Charge": 2}
    numbers = {"FG.Quantity": rows["area"], "EG.TotalQuantity (Settings)": WRONG, "EG.Qvalue": 0.0012}
    return pd.DataFrame(names | precursors | numbers | {"EG.IsDecoy": "False"})


def fragpipe(rows):
    forms = {"{} Light Intensity": "light", "{} Heavy Intensity": "heavy", "{} Log2 Ratio HL": WRONG}
    forms |= {"{} Light MaxLFQ Intensity": WRONG, "{} Heavy MaxLFQ Intensity": WRONG}
    return wide(rows, {"Modified Peptide": "peptide", "Protein": "protein", "Protein ID": "protein"}, **forms)


def proteome_discoverer(rows):
    forms = {"Abundance: {}: Light, Sample": "light", "Abundance: {}: Heavy, Sample": "heavy"}
    forms |= {"Abundances (Normalized): {}: Heavy, Sample": WRONG, "Abundances Count: {}: Heavy, Sample": 1}
    table = wide(rows, {"Master Protein Accessions": "protein", "Sequence": "peptide", "Modifications": ""}, **forms)
    for number, run in enumerate(RUNS, start=1):
        table.columns = [f"{name.replace(run, f'F{number}')}, {run}" if run in name else name for name in table.columns]
    return table


LAYOUTS = [
    maxquant_peptides, maxquant_ratios, maxquant_evidence, diann_report, diann_report_18, diann_matrix,
    spectronaut_pivot, spectronaut_spike_in, spectronaut_long, fragpipe, proteome_discoverer,
]  # fmt: skip


def sheet_for(layout):
    return SHEET.assign(run=["F1", "F2"]) if layout is proteome_discoverer else SHEET
