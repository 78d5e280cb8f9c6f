"""Tables as laboratories have them: tracers, fractions, logarithms, dilutions and whole proteins."""

import numpy as np
import pandas as pd
import pytest

from proteokin import IngestSettings, InputError, SrmSettings, ingest_reports, read_table, summarize_transitions
from tests.places import ROOT

CASES = ROOT / "tests/cases"


def ingested(case, report=lambda table: table, sheet=lambda table: table, **settings):
    tables = report(read_table(CASES / case / "report.csv")), sheet(read_table(CASES / case / "samples.tsv"))
    return ingest_reports(*tables, IngestSettings(**{"heavy": "standard"} | settings)).transitions


def compared(table, **settings):
    return summarize_transitions(table, SrmSettings(**settings)).comparison.iloc[0]


@pytest.mark.parametrize("ingest", [{"heavy": "tracer"}, {"heavy": "tracer", "design": "silac"}, {"heavy": "standard"}])
def test_a_tracer_is_added_to_the_light_and_never_a_standard(ingest):
    table = ingested("tracer-as-standard", label_residue="K", **ingest)
    assert compared(table)["log2_fold_change"] == pytest.approx(0, abs=0.05)
    with pytest.raises(InputError, match="heavy is a tracer"):
        compared(table, reference="none", normalize="standards")


def test_a_heavy_channel_that_was_not_identified_does_not_lower_the_sum():
    table = ingested("tracer-as-standard", heavy="tracer", label_residue="K")
    lost = (table["label"] == "heavy") & (table["group"] != "control") & (table["fragment"] == "y4")
    assert compared(table[~lost])["log2_fold_change"] == pytest.approx(0, abs=0.05)


def test_a_standard_that_was_ingested_as_a_tracer_is_refused():
    table = ingested("tracer-as-standard", heavy="tracer", label_residue="K")
    with pytest.raises(InputError, match="--heavy standard"):
        compared(table.assign(area=table["area"].mask(table["label"] == "heavy", 1e6)))


def test_fractions_are_added_up_and_a_sample_that_lacks_one_is_not_compared():
    table = ingested("fractions-averaged")
    assert compared(table)["log2_fold_change"] == pytest.approx(0, abs=0.05)
    result = summarize_transitions(table[table["run"] != "control1_f2"])
    assert "lacks a fraction" in result.abundance.query("subject == 'control1'")["reason"].item()
    assert result.comparison["reference_subjects"].item() == 3


def test_undetected_peaks_are_no_measurements():
    # With its noise, the detected peptide alone changes by 1.90.
    assert compared(ingested("detection-q-value"))["log2_fold_change"] == pytest.approx(2, abs=0.15)


def test_logarithms_are_not_logged_again():
    table = read_table(CASES / "logged-areas/transitions.tsv")
    guessed, named = compared(table), compared(table.rename(columns={"intensity": "log2 intensity"}))
    assert (guessed["status"], named["status"]) == ("warning", "ok")
    to_ten = table.assign(intensity=table["intensity"].astype(float) * np.log10(2))
    for row in (guessed, named, compared(to_ten, scale="log10")):
        assert row["log2_fold_change"] == pytest.approx(2, abs=0.1)
    assert "may be logarithms" in compared(to_ten)["reason"]


def test_a_table_of_proteins_is_compared():
    rows = summarize_transitions(read_table(CASES / "protein-level-srm/proteins.tsv")).comparison
    assert list(rows["log2_fold_change"]) == pytest.approx([1, 0], abs=0.12) and set(rows["status"]) == {"ok"}


@pytest.mark.parametrize("places", [["report"], ["sheet"], ["report", "sheet"]])
def test_a_dilution_factor_counts_once_wherever_it_stands(places):
    def diluted(table):
        runs = table["run" if "run" in table else "Replicate Name"]
        return table.assign(**{"Sample Dilution Factor": np.where(runs.str.startswith("control"), "4", "1")})

    table = ingested("detection-q-value", **dict.fromkeys(places, diluted))
    assert compared(table)["log2_fold_change"] == pytest.approx(0, abs=0.15)


def test_blanks_and_optimisation_steps_of_a_skyline_report_are_not_compared():
    def annotated(report):
        blank = report["Replicate Name"] == "control1"
        report = report.assign(**{"Sample Type": np.where(blank, "Blank", "Unknown"), "Opt Step": "0"})
        return pd.concat([report, report.assign(Area="7", **{"Opt Step": "-1"})], ignore_index=True)

    row = compared(ingested("detection-q-value", report=annotated))
    assert row["reference_subjects"] == 3 and row["log2_fold_change"] == pytest.approx(2, abs=0.15)
