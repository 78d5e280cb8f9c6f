"""500 targets from a 1 GB mzML file, beside the time that pyOpenMS takes to read it."""

import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.figures import publish
from benchmarks.timing import cost_of, seconds_of
from tests.places import read_tsv

READ = "import pyopenms, sys; pyopenms.MzMLFile().load(sys.argv[1], pyopenms.MSExperiment())"


def measured(folder, minutes):
    design = ("--proteins", 250, "--runs", 1, "--calibrators", 0, "--minutes", minutes, "--background-peaks", 5400)
    cost_of("simulate", "lcms", *design, "--quiet", "--out", folder)
    file = folder / "sample01.mzML"
    command = ("quantify-lcms", file, "--targets", folder / "targets.tsv", "--quiet", "--out", folder / "out")
    # In turn, and the best of three, since a few seconds are easily disturbed.
    rounds = [
        (
            seconds_of(subprocess.run, [sys.executable, "-c", READ, file], check=True)[1],
            *(cost_of(*command, "--threads", threads) for threads in (1, 2)),
        )
        for _ in range(3)
    ]
    readings, *costs = zip(*rounds, strict=True)
    one, two = (min(own, key=lambda cost: cost.seconds) for own in costs)
    return {
        "file": f"{file.stat().st_size / 1e9:.1f} GB",
        "pyOpenMS reads it": f"{min(readings):.1f} s",
        "quantify-lcms": f"{one} ({one.seconds / min(readings):.1f} ×)",
        "with `--threads 2`": f"{two} ({two.seconds / min(readings):.1f} ×)",
        "targets quantified": read_tsv(folder / "out/peptides.tsv")["ratio"].count(),
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        publish("lcms-cost", [measured(Path(scratch), minutes) for minutes in (12, 120)])
