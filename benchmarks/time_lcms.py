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
    _, reading = seconds_of(subprocess.run, [sys.executable, "-c", READ, file], check=True)
    cost = cost_of("quantify-lcms", file, "--targets", folder / "targets.tsv", "--quiet", "--out", folder / "out")
    return {
        "file": f"{file.stat().st_size / 1e9:.1f} GB",
        "pyOpenMS reads it": f"{reading:.1f} s",
        "quantify-lcms, one thread": cost,
        "ratio": f"{cost.seconds / reading:.1f}",
        "targets quantified": read_tsv(folder / "out/peptides.tsv")["ratio"].count(),
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        publish("lcms-cost", [measured(Path(scratch), minutes) for minutes in (12, 120)])
