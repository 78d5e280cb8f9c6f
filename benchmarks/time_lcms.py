"""500 targets from a 1 GB mzML file, beside the time that pyOpenMS takes to read it."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pyopenms

from benchmarks.figures import publish
from benchmarks.timing import cost_of, seconds_of
from tests.places import read_tsv

READ = "import pyopenms, sys; pyopenms.MzMLFile().load(sys.argv[1], pyopenms.MSExperiment())"


def simulated(folder, minutes):
    design = ("--proteins", 250, "--runs", 1, "--calibrators", 0, "--minutes", minutes, "--background-peaks", 5400)
    cost_of("simulate", "lcms", *design, "--quiet", "--out", folder)
    return folder / "sample01.mzML"


def with_zlib(file):
    """Compress the arrays, as msconvert does unless it is told not to."""
    experiment, writer = pyopenms.MSExperiment(), pyopenms.MzMLFile()
    writer.load(str(file), experiment)
    options = writer.getOptions()
    options.setCompression(True)
    writer.setOptions(options)
    writer.store(str(compressed := file.with_name("zlib.mzML")), experiment)
    return compressed


def on_cores(cores, *arguments):
    """Return Python's seconds when it is held to so many cores. OpenMS would otherwise take all that there are."""
    allowed = sorted(os.sched_getaffinity(0))[:cores]
    options = {"check": True, "preexec_fn": lambda: os.sched_setaffinity(0, allowed)}
    return seconds_of(subprocess.run, [sys.executable, *map(str, arguments)], **options)[1]


def measured(file):
    folder = file.parent
    command = ("quantify-lcms", file, "--targets", folder / "targets.tsv", "--quiet", "--out", folder / "out")
    theirs, ours = ("-c", READ, file), ("-m", "proteokin", *command, "--threads")
    jobs = [(1, *theirs), (1, *ours, 1), (2, *theirs), (2, *ours, 2), (2, *ours, 1)]
    # In turn, and the best of five, since a few seconds are easily disturbed.
    rounds = [[on_cores(*job) for job in jobs] for _ in range(5)]
    reading_one, one, reading_two, two, default = map(min, zip(*rounds, strict=True))
    return {
        "file": f"{file.stat().st_size / 1e9:.1f} GB" + ", zlib" * (file.stem == "zlib"),
        "one core: pyOpenMS reads it": f"{reading_one:.1f} s",
        "quantify-lcms": f"{one:.1f} s ({one / reading_one:.2f} ×)",
        "two cores: pyOpenMS reads it": f"{reading_two:.1f} s",
        "`--threads 2`": f"{two:.1f} s ({two / reading_two:.2f} ×)",
        "`--threads 1`": f"{default:.1f} s ({default / reading_two:.2f} ×)",
        "memory with 2": f"{cost_of(*command, '--threads', 2).gigabytes:.2f} GB",
        "targets quantified": read_tsv(folder / "out/peptides.tsv")["ratio"].count(),
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        small, large = (simulated(Path(scratch) / str(minutes), minutes) for minutes in (12, 120))
        publish("lcms-cost", [measured(file) for file in (small, large, with_zlib(large))])
