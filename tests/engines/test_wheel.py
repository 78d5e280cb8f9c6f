"""Install as a user would, in a new venv outside the checkout, and run all four workflows."""

import sys

import pytest

from tests.engines.processes import call
from tests.places import ROOT

STUDIES = {
    "turnover": ("--proteins 2 --subjects 3", "in/report.csv --samples in/samples.tsv", "fit-population/population"),
    "srm": ("--proteins 2", "in/report.csv --samples in/samples.tsv", "summarize-srm/comparison"),
    "lcms": (
        "--proteins 2 --minutes 3",
        "in/*.mzML --targets in/targets.tsv --samples in/samples.tsv",
        "quantify-lcms/proteins",
    ),
    "degradation": (
        "",
        "in/*.mzML --samples in/samples.tsv --substrate in/substrate.fasta",
        "build-degradation-graph/reactions",
    ),
}


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_runs_every_workflow(tmp_path, source):
    programs, package = tmp_path / "venv/bin", f"git+{ROOT.as_uri()}"
    if source == "wheel":
        call(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, package)
        (package,) = tmp_path.glob("*.whl")
    call(sys.executable, "-m", "venv", programs.parent)
    call(programs / "pip", "install", "--no-compile", package)  # without our constraints, as users do
    for name, (design, inputs, table) in STUDIES.items():
        (folder := tmp_path / name).mkdir()
        commands = f'"$0" simulate {name} {design} --out in && "$0" run {name} {inputs} --pdf-proteins 1 --out out'
        call("sh", "-c", commands, programs / "proteokin", cwd=folder)
        assert "\tok\t" in (folder / f"out/{table}.tsv").read_text()
        assert "<svg" in (folder / "out/report/report.html").read_text()
