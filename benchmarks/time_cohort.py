"""What 100 subjects × 3,000 proteins cost. ingest and filter are run, and the fits extrapolated."""

import tempfile
from pathlib import Path

from benchmarks.figures import publish
from benchmarks.large_studies import write_study
from benchmarks.timing import cost_of

FEW, MORE, WANTED, SHARDS = 3, 15, 3000, 100
FITS = ("fit-individual", "fit-population")


def costs(folder, proteins, fits=()):
    write_study(folder, proteins, 100)
    inputs = {
        "ingest": [folder / "report.tsv", "--samples", folder / "samples.tsv"],
        "filter": [folder / "ingest/ria.tsv"],
        **{tool: [folder / "filter/ria.tsv"] for tool in fits},
    }
    return {tool: cost_of(tool, *own, "--quiet", "--out", folder / tool) for tool, own in inputs.items()}


def row(tool, tasks, seconds, gigabytes):
    return {
        "tool": tool,
        "tasks": tasks,
        "CPU hours in all": f"{tasks * seconds / 3600:.1f}",
        "memory of each": f"{gigabytes:.1f} GB",
    }


def extrapolated(tool, few, more):
    steps = (WANTED / SHARDS - FEW) / (MORE - FEW)
    seconds = few.cpu_seconds + steps * (more.cpu_seconds - few.cpu_seconds)
    return row(tool, SHARDS, seconds, few.gigabytes + steps * max(more.gigabytes - few.gigabytes, 0))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        few, more = (costs(Path(scratch) / str(proteins), proteins, FITS) for proteins in (FEW, MORE))
        whole = costs(Path(scratch) / "whole", WANTED)
    measured = [row(tool, 1, cost.cpu_seconds, cost.gigabytes) for tool, cost in whole.items()]
    publish("cohort-cost", measured + [extrapolated(tool, few[tool], more[tool]) for tool in FITS])
