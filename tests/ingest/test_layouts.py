"""One small study, written in each layout that reports come in."""

from itertools import product

import pandas as pd
import pytest

from proteokin import IngestSettings, InputError, ingest_reports, read_table

KEYS = ["Protein Name", "Peptide Modified Sequence", "Precursor Charge", "Fragment Ion"]
RUN, LABEL = "Replicate Name", "Isotope Label Type"
LONG = pd.DataFrame(
    [
        ("P", peptide, 2, fragment, label, run, 100.0 + 7 * number)
        for number, (peptide, fragment, label, run) in enumerate(
            product(["ALDK", "C[+57]LLK"], ["y2", "y3"], ["light", "heavy"], ["0 h", "3 h"])
        )
    ],
    columns=[*KEYS, LABEL, RUN, "Area"],
)
SHEET = pd.DataFrame({"run": ["0 h", "3 h"], "time_h": [0, 3]})


def pivoted(*by):
    wide = LONG.pivot(index=[name for name in LONG.columns[:-1] if name not in by], columns=list(by), values="Area")
    wide.columns = [" ".join([*(names if isinstance(names, tuple) else [names]), "Area"]) for names in wide.columns]
    return wide.reset_index()


def totals():
    total = LONG.groupby([*KEYS[:3], LABEL, RUN])["Area"].transform("sum")
    return LONG.drop(columns="Area").assign(**{"Total Area": total})


LAYOUTS = {
    "long": LONG,
    "invariant": LONG.rename(columns=lambda name: name.replace(" ", "")),
    "dotted": LONG.rename(columns=lambda name: name.replace(" ", ".")),
    "with totals beside": LONG.assign(**{"Total Area": 1.0, "Normalized Area": 2.0}),
    "by label": pivoted(LABEL).assign(**{"light Total Area": 1.0, "light Normalized Area": 2.0}),
    "by replicate": pivoted(RUN).assign(**{"0 h Total Area": 1.0, "Library Intensity": 2.0}),
    "by replicate and label": pivoted(RUN, LABEL),
    "by label and replicate": pivoted(LABEL, RUN),
    "totals on transition rows": totals(),
    "precursors": totals().drop(columns="Fragment Ion").drop_duplicates(),
    "plain": LONG.set_axis(["protein", "peptide", "charge", "fragment", "label", "run", "area"], axis=1),
    "MSstats": LONG.replace({"light": "L", "heavy": "H"}).rename(columns={RUN: "Run", "Area": "Intensity"}),
    "labels written into the sequence": LONG.assign(
        **{KEYS[1]: LONG[KEYS[1]].mask(LONG[LABEL] == "heavy", LONG[KEYS[1]].str.replace("L", "L[+6.0]"))}
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_ria(layout):
    ria = ingest_reports(LAYOUTS[layout], SHEET).ria
    assert ria[["peptide", "time_h", "light", "heavy", "label_sites"]].to_numpy().tolist() == [
        ["ALDK", 0, 228, 256, 1],
        ["ALDK", 3, 242, 270, 1],
        ["C[+57]LLK", 0, 340, 368, 2],
        ["C[+57]LLK", 3, 354, 382, 2],
    ]
    assert ria["ria"][0] == 256 / (228 + 256)


def test_several_reports_in_different_layouts_are_one():
    by_label = pivoted(LABEL)
    parts = [LONG[LONG[RUN] == "0 h"], by_label[by_label[RUN] == "3 h"]]
    pd.testing.assert_frame_equal(ingest_reports(parts, SHEET).ria, ingest_reports(LONG, SHEET).ria)


REAL_REPORTS = {
    "skyline/invariant.csv.gz": "Area",
    "skyline/pivot_by_label.csv": "(light|heavy) Area",
    "skyline/pivot_three_labels.csv": "(light|heavy|15N) Area",
    "skyline/pivot_by_replicate_lipids.csv": r".*\.Area",
    "skyline/r_dotted.csv": "Area",
    "skyline/semicolon_decimal_comma.csv": "Area",
    "srm/spikein.csv": "Intensity",
    "srm/cptac_response_curves.csv": r"(light|heavy)\.Area",
    "srm/msqc1_dil.csv.gz": "Area",
    "srm/crc_cohort.csv.gz": "Intensity",
}


@pytest.mark.parametrize("name", REAL_REPORTS)
def test_real_reports_keep_every_area(shared_data, name):
    locale = {"sep": ";", "decimal": ","} if "semicolon" in name else {}
    cells = pd.read_csv(shared_data / name, **locale)
    expected = cells.filter(regex=f"^{REAL_REPORTS[name]}$").stack().dropna()
    result = ingest_reports(read_table(shared_data / name), settings=IngestSettings(heavy="standard"))
    assert sorted(result.transitions["area"].dropna()) == pytest.approx(sorted(expected), rel=1e-14)
    assert not result.transitions.duplicated(["run", "protein", "peptide", "charge", "fragment", "label"]).any()


def test_a_real_report_without_areas_is_refused(shared_data):
    with pytest.raises(InputError, match=r"no_areas\.csv lacks peak areas"):
        ingest_reports(read_table(shared_data / "skyline/no_areas.csv"))
