"""Run the R scripts that serve as independent references."""

import io
import shutil
import subprocess
from functools import cache

import pytest

from tests.places import ROOT, read_tsv


@cache
def _has(package):
    probe = ["Rscript", "-e", f"library({package})"]
    return shutil.which("Rscript") is not None and subprocess.run(probe, capture_output=True).returncode == 0


def rscript(name, table, *arguments, needs="stats"):
    """Give a table to tests/r/NAME.R on its standard input, and return the table that it prints."""
    if not _has(needs):
        pytest.skip(f"R with the package {needs} is not installed")
    command = ["Rscript", str(ROOT / "tests" / "r" / f"{name}.R"), *map(str, arguments)]
    done = subprocess.run(command, input=table.to_csv(sep="\t", index=False), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return read_tsv(io.StringIO(done.stdout))
