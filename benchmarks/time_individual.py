"""fit-individual beside the published procedure in R, and a whole proteome at one and ten times its size."""

import tempfile
from pathlib import Path

import proteokin
from benchmarks.figures import publish
from benchmarks.timing import cost_of, scaling_row, seconds_of
from tests.rscript import rscript

PROTEOME = 5400  # proteins, which give 25,000 observations


def against_r():
    design = proteokin.TurnoverSimulationSettings(proteins=1000, subjects=1, junk_share=0)
    study = proteokin.simulate_turnover(design)
    ria = proteokin.ingest_reports(study.report, study.samples).ria
    # R is given each protein's points as one series, already aligned, and so are we.
    aligned = proteokin.IndividualSettings(method="qnb", pooling="aligned", bootstrap=100, outlier_rounds=1)
    points = proteokin.fit_individual_turnover(ria, aligned).points.merge(ria)
    pooled = points.assign(ria=points["ria_aligned"])[["protein", "time_h", "ria", "heavy"]].dropna()
    pooled = pooled[pooled["ria"].between(-0.4, 1) & (pooled["heavy"] > 0)]
    ours, seconds = seconds_of(proteokin.fit_individual_turnover, pooled, aligned)
    few = pooled[pooled["protein"].isin(pooled["protein"].unique()[:5])]
    theirs = rscript("qnb", few, 100, needs="deSolve").merge(ours.individual, on="protein", suffixes=("_r", ""))
    each = seconds / len(ours.individual)
    gaps = {name: (theirs[name] / theirs[f"{name}_r"] - 1).abs().max() for name in ("k_c_per_h", "lambda")}
    row = {
        "R, each of 5 proteins": f"{theirs['seconds'].mean():.3g} s",
        "proteokin, each of 1,000": f"{1000 * each:.2g} ms",
        "ratio": f"{theirs['seconds'].mean() / each:,.0f}",
        "largest gap in k_c": f"{100 * gaps['k_c_per_h']:.2g} %",
        "largest gap in λ": f"{100 * gaps['lambda']:.2g} %",
    }
    publish("individual-against-r", [row])


def proteome(folder, proteins):
    common = ("--threads", 2, "--quiet", "--out")
    cost_of("simulate", "turnover", "--proteins", proteins, "--subjects", 1, *common, folder / "in")
    inputs = {
        "ingest": (folder / "in/report.csv", "--samples", folder / "in/samples.tsv"),
        "filter": (folder / "ingest/ria.tsv",),
        "fit-individual": (folder / "filter/ria.tsv",),
    }
    costs = {tool: cost_of(tool, *arguments, *common, folder / tool) for tool, arguments in inputs.items()}
    return costs | {"all three": costs["ingest"] + costs["filter"] + costs["fit-individual"]}


def main():
    publish("start-up", [{"`proteokin --help`": f"{min(cost_of('--help').seconds for _ in range(5)):.2f} s"}])
    with tempfile.TemporaryDirectory() as folder:
        usual = proteome(Path(folder), PROTEOME)
        against_r()
        large = proteome(Path(folder), 10 * PROTEOME)
    publish("proteome", [scaling_row(tool, usual[tool], large[tool]) for tool in usual])


if __name__ == "__main__":
    main()
