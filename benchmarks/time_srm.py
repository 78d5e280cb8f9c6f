"""summarize-srm beside lme4 on a real cohort, and on ten times its runs."""

import tempfile
import time
from pathlib import Path

import pandas as pd

import proteokin
from benchmarks.figures import publish
from benchmarks.timing import cost_of, scaling_row
from benchmarks.validate_srm import ingested
from tests.places import SHARED_DATA
from tests.rscript import rscript


def main(folder):
    transitions = ingested(proteokin.read_table(SHARED_DATA / "srm/crc_cohort.csv.gz"))
    light = transitions.query("label == 'light' and area > 0").assign(group="")  # lme4 compares no groups either
    settings = proteokin.SrmSettings(reference="none")
    proteokin.summarize_transitions(light.head(2000), settings)  # imports are not timed, for either
    start = time.process_time()
    proteokin.summarize_transitions(light, settings)
    ours = time.process_time() - start
    fits = rscript("lme4", light.assign(sample=light["run"]), needs="lme4").groupby("protein")["seconds"].first()
    row = {
        "lme4": f"{fits.sum():.1f} s for {len(fits)} proteins",
        "proteokin": f"{ours:.2f} s for 72",
        "ratio": f"{fits.sum() / ours:.0f}",
    }
    publish("srm-against-lme4", [row])
    costs = []
    for copies in (1, 10):
        named = (
            transitions.assign(**{name: transitions[name].astype(str) + f"_{n}" for name in ("run", "subject")})
            for n in range(copies)
        )
        proteokin.write_table(pd.concat(named), folder / "transitions.tsv")
        costs.append(cost_of("summarize-srm", folder / "transitions.tsv", "--quiet", "--out", folder / "out"))
    publish("srm-cost", [scaling_row("72 proteins × 200 runs, with standards and groups", *costs)])


if __name__ == "__main__" and SHARED_DATA.is_dir():
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
