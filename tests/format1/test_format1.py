"""What format 1 offered still exists, and what it wrote still opens. Anything may be added.

folders.tar.xz holds what commit b246d51 wrote for the lines of commands.txt (but for the large degradation spectra),
and interface.json is what `python contract.py FOLDERS` printed there. Neither is ever made anew.
"""

import json
import shutil
import tarfile
from pathlib import Path

import pandas as pd
import pytest

from tests.format1 import contract
from tests.places import read_tsv

HERE = Path(__file__).parent
PROMISED = json.loads((HERE / "interface.json").read_text(encoding="utf-8"))
# The words of each command, without --out, by the folder that it wrote.
COMMANDS = {line.split()[-1]: line.split()[:-2] for line in (HERE / "commands.txt").read_text().splitlines()}
VERDICTS = {"individual": "individual", "population": "population", "multifluid": "multifluid", "summary": "abundance"}


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("format1")
    with tarfile.open(HERE / "folders.tar.xz") as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(folder)
    return folder


@pytest.fixture
def old(unpacked, monkeypatch):
    monkeypatch.chdir(unpacked)
    return unpacked


def assert_accepts_as_much(now, then, name):
    assert now.get("flag") == then.get("flag"), name
    assert then.get("required") or not now.get("required"), name
    assert now.get("repeated") or not then.get("repeated"), name
    if "choices" in now:
        assert "choices" in then and set(then["choices"]) <= set(now["choices"]), name


def assert_holds_as_much(folder, promised):
    found = contract.contents(folder)
    assert set(promised) - set(found) == set()
    assert {file: lost for file, names in promised.items() if (lost := set(names) - set(found[file]))} == {}


def test_every_command_takes_the_arguments_and_options_that_it_took():
    offered = contract.commands()
    for command, then in PROMISED["commands"].items():
        now = offered[command]
        assert set(then["options"]) - set(now["options"]) == set(), command
        for name, option in now["options"].items():
            if name in then["options"]:
                assert_accepts_as_much(option, then["options"][name], f"{command} {name}")
            else:
                assert not option.get("required"), f"{command} {name}"
        assert len(now["arguments"]) >= len(then["arguments"]), command
        for place, argument in enumerate(now["arguments"]):
            assert_accepts_as_much(argument, next(iter(then["arguments"][place:]), {}), command)


def test_every_public_name_takes_the_parameters_and_has_the_fields_that_it_had():
    offered = contract.public_names()
    assert set(PROMISED["names"]) - set(offered) == set()
    for name, then in PROMISED["names"].items():
        if then:
            now = offered[name]
            assert now["positional"][: len(then["positional"])] == then["positional"], name
            assert set(then["keyword"]) <= {*now["keyword"], *now["positional"]}, name
            assert set(then.get("attributes", ())) <= set(now.get("attributes", ())), name
            # Programs read results and do not make them, so a result may gain a field without a default.
            if not name.endswith(("Result", "Simulation", "Report")):
                assert set(now["required"]) <= set(then["required"]), name


@pytest.mark.parametrize("folder", [folder for folder in COMMANDS if not folder.endswith("-2")])
def test_a_command_reads_the_old_files_and_writes_every_file_and_column_that_it_wrote(proteokin, old, tmp_path, folder):
    proteokin(*COMMANDS[folder], "--out", tmp_path)
    assert_holds_as_much(tmp_path, PROMISED["folders"][folder])


@pytest.mark.parametrize("tool", VERDICTS)
def test_old_shards_merge_with_every_row_and_value(proteokin, old, tmp_path, tool):
    shards = [old / f"{tool}-{number}" for number in (1, 2)]
    proteokin("merge", *shards, "--out", tmp_path)
    assert_holds_as_much(tmp_path, PROMISED["folders"][f"{tool}-1"])
    for path in shards[0].glob("*.tsv"):
        parts = pd.concat(read_tsv(shard / path.name, dtype=str) for shard in shards)
        parts = parts.drop(columns="q_value", errors="ignore").sort_values("protein", kind="stable")
        merged = read_tsv(tmp_path / path.name, dtype=str)[parts.columns]
        pd.testing.assert_frame_equal(merged, parts.reset_index(drop=True))


@pytest.mark.parametrize(
    ("folders", "table"),
    [
        ("ingest filter individual population", "population/population.tsv"),
        ("multifluid", "multifluid/multifluid.tsv"),
        ("run-turnover", "run-turnover/fit-individual/individual.tsv"),
        ("run-srm", "run-srm/summarize-srm/abundance.tsv"),
        ("quantify", "quantify/proteins.tsv"),
        ("graph", "graph/reactions.tsv"),
    ],
)
def test_old_folders_are_reported(proteokin, old, tmp_path, folders, table):
    proteokin("report", *folders.split(), "--pdf-proteins", 1, "--out", tmp_path)
    page, rows = (tmp_path / "report.html").read_text(encoding="utf-8"), read_tsv(table)
    assert all(name in page for name in rows["protein" if "protein" in rows else "substrate"])
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")


def test_an_old_fit_still_gives_priors_and_its_rates_are_found_again(proteokin, old, tmp_path):
    proteokin("fit-individual", "filter/ria.tsv", "--method", "bayes", "--prior-from", "individual", "--out", tmp_path)
    keys = ["protein", "subject", "method"]
    both = read_tsv(tmp_path / "individual.tsv").merge(read_tsv("individual/individual.tsv"), on=keys)
    assert len(both) == 12
    assert list(both["k_c_per_h_x"]) == pytest.approx(list(both["k_c_per_h_y"]), rel=0.2)


def test_a_new_run_replaces_an_old_one_in_its_folder(proteokin, old, tmp_path):
    out = shutil.copytree(old / "run-srm", tmp_path / "out")
    proteokin(*COMMANDS["run-srm"], "--method", "sum", "--out", out)
    assert json.loads((out / "summarize-srm/provenance.json").read_text())["settings"]["method"] == "sum"
