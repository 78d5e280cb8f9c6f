"""The paper's 69 proteins through fit-multifluid: convergence, coverage and speed, all from one run."""

import os
import tempfile
from pathlib import Path

import proteokin
from benchmarks.figures import covered, percent, publish
from benchmarks.timing import cost_of, scaling_row
from proteokin.models.compartments import MODELS
from tests.places import read_tsv
from tests.rscript import rscript

PROTEINS, RADAU_SOLVES = 69, 400_000


def main(folder):
    study = proteokin.simulate_turnover(
        proteokin.TurnoverSimulationSettings(paired_fluids=True, proteins=PROTEINS, subjects=1)
    )
    ria = proteokin.ingest_reports(study.report, study.samples).ria
    kept = proteokin.filter_observations(ria).ria
    proteokin.write_table(kept, folder / "ria.tsv")
    proteokin.write_table(
        kept[kept["protein"].isin(kept["protein"].unique()[: round(PROTEINS / 10)])], folder / "few.tsv"
    )
    os.environ["PROTEOKIN_CACHE"] = str(folder)  # so that it compiles from nothing
    cost = cost_of("fit-multifluid", folder / "ria.tsv", "--threads", 2, "--quiet", "--out", folder / "out")
    os.environ["PROTEOKIN_CACHE"] = str(folder / "another")
    few = cost_of("fit-multifluid", folder / "few.tsv", "--threads", 2, "--quiet", "--out", folder / "few")
    publish("multifluid-scaling", [scaling_row("7 proteins, compiling included", few, cost)])
    fits = read_tsv(folder / "out/multifluid.tsv").query("status != 'failed'")
    keys = ["protein", "subject", "compartment", "time_h"]
    curves = (
        read_tsv(folder / "out/curves.tsv")
        .merge(study.truth_curves, on=keys, suffixes=("", "_true"))
        .query("time_h > 0")
    )
    quality = {
        "proteins with both fluids after the filter": len(fits),
        "R-hat ≤ 1.01, ESS ≥ 400": percent(((fits["r_hat"] <= 1.01) & (fits["ess"] >= 400)).mean()),
    }
    for name, rows in curves.groupby("compartment"):
        quality[f"{name} curve covered"] = percent(covered(rows, "ria", rows["ria_true"]))
    publish("multifluid-coverage", [quality])
    sample = study.truth[MODELS["simplified"].parameters].head(15)
    theirs, ours = (
        RADAU_SOLVES * rscript("radau", sample, needs="deSolve")["seconds"].mean(),
        cost.cpu_seconds / len(fits),
    )
    speed = {
        "all proteins, compiling included": cost,
        "CPU for each": f"{ours:.1f} s",
        "400,000 Radau solutions in R": f"{theirs:,.0f} s",
        "ratio": f"{theirs / ours:.0f}",
    }
    publish("multifluid-cost", [speed])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
