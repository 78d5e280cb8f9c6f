import pandas as pd
import pytest

from proteokin import InputError
from proteokin.formats.ria import parse_ria
from proteokin.formats.sequences import bare_sequence, shared_between_proteins


def test_ria_comes_from_areas_and_a_zero_heavy_is_a_value():
    table = pd.DataFrame({"Protein": "P", "time_min": [60, 120, 180], "light": [3, 5, 0], "heavy": [1, 0, 0]})
    ria = parse_ria(table)
    assert list(ria["time_h"]) == [1, 2, 3]
    assert list(ria["ria"].fillna(-1)) == [0.25, 0, -1]


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"protein": "P", "time_h": 1, "ria": 12.0}, "Divide percentages"),
        ({"protein": "P", "ria": 0.1}, "lacks a time column"),
        ({"protein": "P", "time_h": None, "ria": 0.1}, "every row needs a time"),
        ({"protein": "P", "time_h": 1, "Area": 5}, "proteokin ingest"),
        ({"protein": "", "time_h": 1, "ria": 0.1}, "a name is needed"),
        ({"protein": "P", "time_h": 1, "light": 5, "heavy": -1}, "cannot be negative"),
        ({"protein": "P", "time_h": "3 fortnights", "ria": 0.1}, "a time such as"),
    ],
)
def test_bad_ria_tables_are_refused(columns, cause):
    with pytest.raises(InputError, match=cause):
        parse_ria(pd.DataFrame([columns]))


@pytest.mark.parametrize(
    "peptide", ["ACK", "AC[+57.0]K", "_AC[Carbamidomethyl (C)]K_", "AC(UniMod:4)K(Label:13C(6))", "n[42]ACK", "ACK_2"]
)
def test_modifications_are_no_residues(peptide):
    assert bare_sequence(peptide) == "ACK"


def test_sharing_is_by_sequence_and_not_by_mere_labels():
    peptides = pd.Series(["AMLDK", "AM[+16]LDK", "pep1", "pep1", "PEP2", "PEP2", "", "", "ELVISK"])
    shared = shared_between_proteins(pd.Series(list("ABABABABA")), peptides)
    assert list(shared) == [True, True] + [False] * 7


def test_names_that_look_alike_are_pointed_out(caplog):
    ria = parse_ria(pd.DataFrame({"protein": "P", "fluid": ["CSF", "csf"], "time_h": 1, "ria": 0.1}))
    assert list(ria["fluid"]) == ["CSF", "csf"] and "look alike" in caplog.text
