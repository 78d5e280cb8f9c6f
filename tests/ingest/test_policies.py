import numpy as np
import pandas as pd
import pytest

from proteokin import IngestSettings, InputError, ingest_reports

USUAL = {"protein": "P", "peptide": "ALDEK", "fragment": "y3", "run": "r1", "time_h": 3}


def report(*rows):
    """Each row is (light, heavy, columns that differ from the usual)."""
    pairs = [
        {**USUAL, **(row[2] if len(row) > 2 else {}), "label": label, "area": area}
        for row in rows
        for label, area in zip(("light", "heavy"), row, strict=False)
    ]
    return pd.DataFrame(pairs)


def sums(table, sheet=None, **settings):
    return ingest_reports(table, sheet, IngestSettings(**settings)).ria[["light", "heavy"]].to_numpy().tolist()


def test_only_transitions_in_both_channels_count_and_zero_is_a_value():
    table = report((90, 10), (500, np.nan, {"fragment": "y4"}), (50, 0, {"fragment": "y2"}))
    assert sums(table) == [[140, 10]]
    heavy = ingest_reports(table).transitions.query("label == 'heavy'")["area"]
    np.testing.assert_array_equal(heavy, [0, 10, np.nan])


@pytest.mark.parametrize(
    "mark",
    [{"Truncated": True}, {"Is Decoy": "TRUE"}, {"Standard Type": "iRT"}, {"Quantitative": "False"},
     {"protein": "Decoys"}, {"fragment": "precursor"}],
    ids=str,
)  # fmt: skip
def test_unsound_rows_stay_out_of_the_ria(mark):
    assert sums(report((90, 10), (1, 1000, {"fragment": "y4", **mark}))) == [[90, 10]]


def test_truncated_peaks_can_be_used():
    assert sums(report((90, 10), (1, 2, {"fragment": "y4", "Truncated": True})), truncated_peaks="use") == [[91, 12]]


def test_ms1_isotopes_are_summed_without_the_one_below():
    isotopes = ["precursor", "precursor [M+1]", "precursor [M-1]"]
    assert sums(report(*((90, 10, {"fragment": name}) for name in isotopes))) == [[180, 20]]


@pytest.mark.parametrize(
    "apart", [{"run": "r2"}, {"fraction": "F2"}, {"charge": 3}, {"peptide": "ALDEK[+42]"}], ids=str
)
def test_replicates_fractions_charges_and_forms_stay_apart(apart):
    assert sorted(sums(report((90, 10, {"charge": 2}), (80, 20, {"charge": 2} | apart)))) == [[80, 20], [90, 10]]


def test_injections_of_one_replicate_become_runs():
    table = report((90, 10, {"File Name": "a.raw"}), (80, 20, {"File Name": "b.raw"}))
    ria = ingest_reports(table, pd.DataFrame({"run": ["r1"], "subject": ["S"]})).ria
    assert ria[["run", "subject"]].to_numpy().tolist() == [["a.raw", "S"], ["b.raw", "S"]]


def test_each_peptide_is_accounted_for():
    others = [{"peptide": "AM[Label]DEK"}, {"peptide": "SLAREDK"}, {"peptide": "SLAREDK", "protein": "Q"}]
    table = report((90, 10), *((9, 1, other) for other in others), (5, np.nan, {"peptide": "LLLK"}))
    result = ingest_reports(table)
    reasons = dict(result.peptides[["peptide", "reason"]].to_numpy())
    assert "no L" in reasons["AM[Label]DEK"] and "both channels" in reasons["LLLK"] and "shared" in reasons["SLAREDK"]
    assert list(result.ria["shared"]) == [False, True, True]
    assert sums(table, shared_peptides="drop") == [[90, 10]]
    assert len(sums(table, label_residue="K")) == 4


def test_a_repeat_counts_once_and_a_conflict_is_refused():
    assert sums([report((90, 10)), report((90, 10))]) == [[90, 10]]
    with pytest.raises(InputError, match=r"two areas \(90 and 91\)"):
        sums(report((90, 10), (91, 10)))


def test_equal_names_are_told_apart_by_mz():
    table = report((90, 10), (50, np.nan)).assign(**{"Product Mz": [400.0, 406.0, 200.0, 203.0]})
    assert sums(table) == [[90, 10]]


def test_the_sheet_wins_and_its_further_columns_are_kept():
    sheet = pd.DataFrame(
        {"File Name": ["r1.raw"], "Patient": ["007"], "Tissue": ["csf"], "time_min": [30], "dose": [2]}
    )
    row = ingest_reports(report((90, 10, {"subject": "x", "Condition": "AD"})), sheet).transitions.iloc[0]
    assert list(row[["subject", "fluid", "group", "time_h", "dose"]]) == ["007", "csf", "AD", 0.5, "2"]


def test_sdrf_is_understood():
    sdrf = pd.DataFrame(
        {
            "source name": "sample 1",
            "characteristics[individual]": "P7",
            "characteristics[organism part]": "blood plasma",
            "characteristics[disease]": "not available",
            "assay name": "run 1",
            "comment[label]": ["SILAC light", "SILAC heavy"],
            "comment[fraction identifier]": "1",
            "comment[data file]": "r1.raw",
            "factor value[time]": "2 day",
            "factor value[compound]": "placebo",
        }
    )
    row = ingest_reports(report((90, 10)), sdrf).ria.iloc[0]
    assert list(row[["subject", "fluid", "group", "fraction", "time_h"]]) == ["P7", "blood plasma", "placebo", "1", 48]


@pytest.mark.parametrize(
    ("table", "sheet", "cause"),
    [
        (report((9, 1, {"run": "P3_t12"})), {"run": ["P3-t12"]}, "closest name in the sheet is 'P3-t12'"),
        (report((9, 1)), {"run": ["r1", "r1"], "time_h": [1, 2]}, "listed again"),
        (report((9, 1)), {"Details": ["Run", "r1"], "Values": ["group", "a"]}, "looks like the header"),
        (report((9, 1)).drop(columns="time_h"), None, "No run has a time"),
        (report((9, 1)).iloc[:1], None, "--heavy standard"),
        (report((9, 1)).assign(charge=["2", "about 2"]), None, "a whole number is needed"),
        (report((9, 1)).assign(charge=["2", "#N/A"]), None, "other rows have a charge"),
        (report((9, -1)), None, "cannot be negative"),
        (report((9, 1, {"peptide": "ADEK"})), None, "no L to label"),
        (report((9, 1, {"Decoy": True})), None, "decoy"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_is_refused_with_the_cause(table, sheet, cause):
    with pytest.raises(InputError, match=cause):
        ingest_reports(table, sheet and pd.DataFrame(sheet))
