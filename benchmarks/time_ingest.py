"""ingest of a Skyline report of 20 million rows, beside the release that held it all in memory."""

import filecmp
import subprocess
import tempfile
from pathlib import Path

from benchmarks.figures import publish
from benchmarks.large_studies import write_study
from benchmarks.timing import cost_of
from tests.places import ROOT

BASELINE = "b246d51"
PROTEINS, SUBJECTS = 13_300, 4


def checked_out(commit, folder):
    archive = subprocess.run(["git", "-C", ROOT, "archive", commit, "tools"], check=True, capture_output=True)
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return folder / "tools"


def begins_alike(old, new):
    """Columns may have been added at the end of each line."""
    with old.open("rb") as before, new.open("rb") as after:
        return all(now.startswith(then[:-1] + b"\t") or now == then for then, now in zip(before, after, strict=True))


def main(folder):
    rows = write_study(folder, PROTEINS, SUBJECTS)
    command = ("ingest", folder / "report.tsv", "--samples", folder / "samples.tsv", "--quiet", "--out")
    old = cost_of(*command, folder / "old", source=checked_out(BASELINE, folder))
    new = cost_of(*command, folder / "new")
    publish(
        "ingest-cost",
        [
            {
                f"{rows / 1e6:.1f} million rows": version,
                "CPU": f"{cost.cpu_seconds:.0f} s",
                "speed": f"{old.cpu_seconds / cost.cpu_seconds:.1f} ×",
                "memory": f"{cost.gigabytes:.2f} GB",
            }
            for version, cost in ((f"commit {BASELINE}, all in memory", old), ("now", new))
        ],
    )
    assert filecmp.cmp(folder / "old/peptides.tsv", folder / "new/peptides.tsv", shallow=False)
    assert all(begins_alike(folder / "old" / name, folder / "new" / name) for name in ("transitions.tsv", "ria.tsv"))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
