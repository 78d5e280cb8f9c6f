"""What 100 subjects × 3,000 proteins cost. The tools that need all proteins are run, and each fit on one shard."""

import tempfile
from pathlib import Path

from benchmarks.figures import publish
from benchmarks.large_studies import write_study
from benchmarks.timing import cost_of

PROTEINS, SUBJECTS, SHARDS = 3000, 100, 100


def row(folder, tool, tasks, *inputs):
    cost = cost_of(tool, *inputs, "--quiet", "--out", folder / tool)
    return {
        "tool": tool,
        "tasks": tasks,
        "CPU minutes in all": f"{tasks * cost.cpu_seconds / 60:.0f}",
        "memory of each": f"{cost.gigabytes:.1f} GB",
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_study(folder, PROTEINS, SUBJECTS)
        rows = [
            row(folder, "ingest", 1, folder / "report.tsv", "--samples", folder / "samples.tsv"),
            row(folder, "filter", 1, folder / "ingest/ria.tsv"),
            row(folder, "fit-study", 1, folder / "filter/ria.tsv"),
        ]
        cost_of("split", folder / "filter/ria.tsv", "--shards", SHARDS, "--out", folder / "shards")
        shard = (folder / "shards/shard_0001.tsv", "--study", folder / "fit-study")
        publish(
            "cohort-cost", rows + [row(folder, tool, SHARDS, *shard) for tool in ("fit-individual", "fit-population")]
        )
