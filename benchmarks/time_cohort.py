"""What 100 subjects × 3,000 proteins would cost, on the line through two smaller studies of 100 subjects."""

import tempfile
from pathlib import Path

from benchmarks.figures import publish
from benchmarks.timing import cost_of

FEW, MORE, WANTED, SHARDS = 3, 15, 3000, 100


def costs(folder, proteins):
    design = ("--groups", 2, "--subjects", 50, "--proteins", proteins)
    cost_of("simulate", "turnover", *design, "--quiet", "--out", folder)
    inputs = {
        "ingest": [folder / "report.csv", "--samples", folder / "samples.tsv"],
        "filter": [folder / "ingest/ria.tsv"],
        "fit-individual": [folder / "filter/ria.tsv"],
        "fit-population": [folder / "filter/ria.tsv"],
    }
    return {tool: cost_of(tool, *own, "--quiet", "--out", folder / tool) for tool, own in inputs.items()}


def row(tool, few, more):
    tasks = SHARDS if tool.startswith("fit") else 1
    steps = (WANTED / tasks - FEW) / (MORE - FEW)
    seconds = few.cpu_seconds + steps * (more.cpu_seconds - few.cpu_seconds)
    gigabytes = few.gigabytes + steps * max(more.gigabytes - few.gigabytes, 0)
    return {
        "tool": tool,
        "tasks": tasks,
        "CPU hours in all": f"{tasks * seconds / 3600:.1f}",
        "memory of each": f"{gigabytes:.1f} GB",
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        few, more = (costs(Path(scratch) / str(proteins), proteins) for proteins in (FEW, MORE))
    publish("cohort-cost", [row(tool, few[tool], more[tool]) for tool in few])
