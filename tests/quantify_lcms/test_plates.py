"""Plates with batches, dilutions, reverse curves, blanks and quality controls."""

import numpy as np
import pandas as pd
import pytest

from proteokin import quantify_peptides, read_table
from proteokin.quantify_lcms.calibration import calibrate
from proteokin.quantify_lcms.plate import described_runs
from tests.places import ROOT

CASES = ROOT / "tests/cases"
LEVELS = [1, 2, 5, 10, 20, 50]


def quantified(case, runs=".", targets=lambda table: table):
    export, wanted, sheet = (
        read_table(CASES / case / f"{name}.tsv") for name in ("chromatograms", "targets", "samples")
    )
    result = quantify_peptides([export[export["FileName"].str.contains(runs)]], targets(wanted), sheet)
    return result, result.proteins.set_index("run")


@pytest.mark.parametrize(
    ("case", "truth", "status"),
    [
        ("dilution-factor", {"diluted": 200, "neat": 8}, "ok"),
        ("batch-calibration", {"plate1_sample": 15, "plate2_sample": 15}, "ok"),
        ("failed-calibration", {"sample": 20}, "warning"),
        ("reverse-curve", {"sample": 25, "cal50": 50, "cal1": 1}, "ok"),
    ],
)
def test_each_plate_gives_its_true_concentrations(case, truth, status):
    rows = quantified(case)[1].loc[list(truth)]
    assert rows["concentration"].to_dict() == pytest.approx(truth, rel=0.02)
    assert set(rows["status"]) == {status}


def test_a_reverse_curve_gives_the_limits():
    result, rows = quantified("reverse-curve")
    curve = result.calibration.iloc[0]
    assert (curve["kind"], curve["slope"]) == ("reverse", pytest.approx(1 / 12, rel=0.02))
    assert 0 < curve["lod"] < curve["loq"] <= 0.5 and "limit of detection" in rows.loc["cal0", "reason"]


def test_a_concentration_without_the_curve_that_was_asked_for_is_not_ok():
    assert "no calibration curve" in quantified("dilution-factor", "neat")[1].loc["neat", "reason"]
    assert "no calibrators" in quantified("batch-calibration", "plate1|sample")[1].loc["plate2_sample", "reason"]


def test_a_concentration_multiplier_scales_the_calibrators():
    rows = quantified("dilution-factor", targets=lambda table: table.assign(ConcentrationMultiplier="3"))[1]
    assert rows.loc["neat", "concentration"] == pytest.approx(24, rel=0.02)


def plate(*others, calibrators=LEVELS, **columns):
    """Each of the `others` is a sample type, a nominal concentration and a response."""
    rows = [*(("Standard", level, found) for level, found in zip(LEVELS, calibrators, strict=True)), *others]
    sheet = pd.DataFrame(rows, columns=["Sample Type", "concentration", "response"]).assign(**columns)
    names, response = [f"r{number}" for number in sheet.index], sheet.pop("response")
    roles = described_runs(names, sheet.assign(run=names))[1].reset_index(names="run")
    responses = {"response": response, "response_lower": response - 0.02, "response_upper": response + 0.02}
    return calibrate(roles.assign(protein="P", known_concentration=np.nan, status="ok", reason="", **responses))


def test_quality_controls_have_their_accuracy_and_cv():
    found = np.array([9.5, 10.5, 11.5])
    result = plate(*(("Quality Control", 10, value) for value in found), ("Unknown", None, 7))
    row = result.quality_controls.iloc[0]
    assert (row["accuracy_percent"], row["cv_percent"]) == pytest.approx((105, 100 * found.std(ddof=1) / 10.5))
    assert set(result.proteins["status"]) == {"ok"}


@pytest.mark.parametrize(
    ("others", "response", "reason"),
    [
        ([("QC", 10, 13), ("QC", 10, 14), ("QC", 30, 30)], 7, "quality controls failed"),
        ([], 52, "above the highest"),
        ([], 0.9, "below the limit of quantitation"),
    ],
)
def test_what_a_bioanalyst_would_not_report_is_not_ok(others, response, reason):
    row = plate(*others, ("Unknown", None, response)).proteins.iloc[-1]
    assert row["status"] == "warning" and reason in row["reason"]


def test_a_matrix_that_holds_the_analyte_is_a_warning():
    result = plate(("Blank", None, 3), ("Unknown", None, 7), calibrators=np.add(LEVELS, 3))
    assert "the blanks hold" in result.proteins["reason"].iloc[-1]


@pytest.mark.parametrize("spoiled", [0, 3, 5])
def test_one_bad_calibrator_is_rejected_and_the_range_follows(spoiled):
    result = plate(("Unknown", None, 7), calibrators=np.multiply(LEVELS, np.where(np.arange(6) == spoiled, 0.6, 1)))
    assert result.proteins["concentration"].iloc[-1] == pytest.approx(7)
    assert list(result.proteins["reason"].str.contains("left out")) == list(np.arange(7) == spoiled)
    assert list(result.calibration.loc[0, ["loq", "highest"]]) == [2 if spoiled == 0 else 1, 20 if spoiled == 5 else 50]


def test_an_excluded_calibrator_and_a_diluted_one():
    columns = {"Exclude From Calibration": [True] + [False] * 6, "dilution_factor": [1, 1, 1, 1, 1, 2, 1]}
    result = plate(("Unknown", None, 7), calibrators=[1.1, 2, 5, 10, 20, 25], **columns)
    assert list(result.proteins["concentration"]) == pytest.approx([1.1, 2, 5, 10, 20, 50, 7])


def test_calibrating_again_changes_nothing():
    once = plate(("QC", 10, 15), ("Unknown", None, 70)).proteins
    pd.testing.assert_frame_equal(calibrate(once).proteins, once)
