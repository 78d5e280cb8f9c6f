"""fit-population beside JAGS, and on the paper's number of proteins."""

import os
import tempfile
import time
from pathlib import Path

import pandas as pd

import proteokin
from benchmarks.figures import publish
from benchmarks.timing import cost_of, scaling_row
from tests.cohorts import beside_jags, cohort


def against_jags():
    table, settings = cohort()[0], proteokin.PopulationSettings(prior="vague")
    clock = [time.process_time()]
    for _ in range(2):  # the first call compiles
        ess = proteokin.fit_population_turnover(table, settings).population["ess"].iloc[0]
        clock.append(time.process_time())
    seconds, both = clock[2] - clock[1], beside_jags(table, 100_000)
    theirs = both["ess"].min() / both["seconds"].iloc[0]
    return {
        "JAGS, 2 × 100,000": f"ESS {both['ess'].min():,.0f} in {both['seconds'].iloc[0]:.0f} s",
        "proteokin": f"ESS {ess:,.0f} in {seconds:.2f} s",
        "ratio of ESS per CPU second": f"{ess / seconds / theirs:.0f}",
        "our loading and compiling": f"{clock[1] - clock[0] - seconds:.0f} s",
        "largest gap in a mean or SD": f"{both[['mean_z', 'sd_z']].abs().max().max():.1f} Monte Carlo errors",
    }


def whole_command(folder, proteins):
    tables = [cohort(k_c=0.04 + 0.02 * (n % 27), seed=n, protein=f"P{n}")[0] for n in range(proteins)]
    proteokin.write_table(pd.concat(tables), folder / "ria.tsv")
    return cost_of("fit-population", folder / "ria.tsv", "--threads", 2, "--quiet", "--out", folder / "out")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["PROTEOKIN_CACHE"] = scratch  # so that the first run compiles from nothing
        cold, warm, large = (whole_command(Path(scratch), proteins) for proteins in (27, 27, 270))
        rows = [
            scaling_row("27 proteins × 7 subjects, first run", cold, large),
            scaling_row("a later run", warm, large),
        ]
        publish("population-cost", rows)
        publish("population-against-jags", [against_jags()])
