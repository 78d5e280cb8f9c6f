"""`proteokin samples`."""

import pytest

from proteokin import draft_sample_sheet
from tests import exports
from tests.exports import study
from tests.places import read_tsv


@pytest.mark.parametrize("layout", [exports.maxquant_evidence, exports.diann_matrix, exports.proteome_discoverer])
def test_each_run_is_listed_in_order_with_its_guessed_time(layout):
    sheet = draft_sample_sheet(layout(study())).samples
    assert list(sheet["run"]) == list(exports.sheet_for(layout)["run"])
    assert list(sheet["time_h"]) == [4, 12]
    assert all("time_h" in cell for cell in sheet["guessed"])


def test_what_the_export_states_is_no_guess():
    sheet = draft_sample_sheet(exports.spectronaut_long(study()).assign(**{"R.Condition": "liver"})).samples
    assert (list(sheet["group"]), list(sheet["guessed"])) == (["liver"] * 2, ["time_h"] * 2)


def test_a_table_of_rias_has_runs_too():
    assert list(draft_sample_sheet(study()[["protein", "run"]].assign(ria=0.5)).samples["time_h"]) == [4, 12]


def test_guesses_are_mentioned_until_confirmed_and_a_filled_sheet_is_kept(proteokin, tmp_path):
    export, sheet = tmp_path / "peptides.txt", tmp_path / "sheet/samples.tsv"
    exports.maxquant_peptides(study()).to_csv(export, sep="\t", index=False)
    ingest = ["ingest", export, "--samples", sheet, "--design", "silac", "--out", tmp_path / "out"]
    proteokin("samples", export, "--out", sheet.parent)
    assert "never confirmed" in proteokin(*ingest)
    read_tsv(sheet).drop(columns="guessed").to_csv(sheet, sep="\t", index=False)
    assert "never confirmed" not in proteokin(*ingest)
    assert "may have been filled in" in proteokin("samples", export, "--out", sheet.parent, exit_code=2)
    assert "guessed" not in read_tsv(sheet)
