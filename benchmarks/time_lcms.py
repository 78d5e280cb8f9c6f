"""500 targets from a 1 GB mzML file, beside the time that pyOpenMS takes to read it."""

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


def measured(file):
    folder = file.parent
    command = ("quantify-lcms", file, "--targets", folder / "targets.tsv", "--quiet", "--out", folder / "out")
    commands = [["-c", READ, file], *(["-m", "proteokin", *command, "--threads", threads] for threads in "12")]
    # In turn, and the best of three, since a few seconds are easily disturbed.
    rounds = [[seconds_of(subprocess.run, [sys.executable, *one], check=True)[1] for one in commands] for _ in range(3)]
    reading, one, two = map(min, zip(*rounds, strict=True))
    return {
        "file": f"{file.stat().st_size / 1e9:.1f} GB" + ", zlib" * (file.stem == "zlib"),
        "pyOpenMS reads it": f"{reading:.1f} s",
        "quantify-lcms": f"{one:.1f} s ({one / reading:.2f} ×)",
        "with `--threads 2`": f"{two:.1f} s ({two / reading:.2f} ×)",
        "memory then": f"{cost_of(*command, '--threads', 2).gigabytes:.2f} GB",
        "targets quantified": read_tsv(folder / "out/peptides.tsv")["ratio"].count(),
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        small, large = (simulated(Path(scratch) / str(minutes), minutes) for minutes in (12, 120))
        publish("lcms-cost", [measured(file) for file in (small, large, with_zlib(large))])
