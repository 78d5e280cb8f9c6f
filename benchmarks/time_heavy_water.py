"""Extracting envelopes beside reading the same mzML, and the whole heart study on two cores."""

import tempfile
import time
from pathlib import Path

import numpy as np

import proteokin as pk
from benchmarks.timing import cost_of
from proteokin.formats.spectra import read_spectra
from proteokin.simulate.spectra import write_mzml
from tests.places import SHARED_DATA


def extraction_row(run, identifications):
    start = time.process_time()
    read_spectra(run, lambda _: None)
    read = time.process_time()
    ions = len(pk.extract_envelopes([run, identifications]).peptides)
    reading, extracting = read - start, time.process_time() - read
    return f"{run.name}, {ions} ions: reading {reading:.2f} s, extracting {extracting / reading:.1f} times that"


def main(folder):
    study = pk.simulate_turnover(
        pk.TurnoverSimulationSettings(design="heavy-water", proteins=500, subjects=1, mzml=True)
    )
    run = folder / f"{study.samples['run'].iloc[-1]}.mzML"
    write_mzml(study.envelopes.spectra(run.stem, np.random.default_rng(1)), run, False)
    print(extraction_row(run, study.identifications))
    print(extraction_row(SHARED_DATA / "mzml/BSA1.mzML.gz", SHARED_DATA / "mzml/BSA1_OMSSA.idXML"))
    data = SHARED_DATA / "heavy_water"
    inputs = [data / "heart_isotopomers.tsv.gz", "--samples", data / "heart_samples.tsv", "--design", "heavy-water"]
    cost = cost_of("run", "turnover", *inputs, "--threads", 2, "--quiet", "--out", folder / "heart")
    print(f"The heart study: {cost}, {cost.cpu_seconds:.0f} s of CPU")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
