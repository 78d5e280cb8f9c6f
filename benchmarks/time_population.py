"""fit-population beside JAGS and lme4, in CPU time for each protein."""

import statistics
import time

import pandas as pd

import proteokin
from benchmarks.figures import publish
from benchmarks.studies import DESIGNS, MICE, filtered, point_rates
from tests.cohorts import beside_jags, cohort
from tests.rscript import rscript


def timed(function, *arguments, **options):
    start = time.process_time()
    return function(*arguments, **options), time.process_time() - start


def costs(ria):
    """Return the seconds for each protein: of the fit, and of learning the study."""
    study, learning = timed(proteokin.fit_study_turnover, ria)
    # A job of about a second varies twofold between trials.
    fitting = statistics.median(timed(proteokin.fit_population_turnover, ria, study=study.model)[1] for _ in range(5))
    return fitting / ria["protein"].nunique(), learning / ria["protein"].nunique()


def against_jags():
    tables = [cohort(k_c=0.04 + 0.02 * number, seed=number, protein=f"P{number}")[0] for number in range(27)]
    table, settings = cohort()[0], proteokin.PopulationSettings(prior="vague")
    proteokin.fit_population_turnover(table, settings)  # the first call compiles
    published, seconds = timed(proteokin.fit_population_turnover, table, settings)
    both, (fitting, learning) = beside_jags(table, 100_000), costs(pd.concat(tables))
    theirs, gap = both["seconds"].iloc[0], both[["mean_z", "sd_z"]].abs().max().max()
    fits = {
        "JAGS, 2 × 100,000": (theirs, f"ESS {both['ess'].min():,.0f}"),
        "`--prior vague`, once compiled": (
            seconds,
            f"ESS {published.population['ess'].item():,.0f}; within {gap:.1f} Monte Carlo errors of JAGS",
        ),
        "the default": (fitting, "another model; no chains"),
        "the default, with fit-study on 27 proteins": (fitting + learning, ""),
    }
    return [
        {"fit": name, "CPU for each protein": f"{own:.3g} s", "speed": f"{theirs / own:.0f} ×", "note": note}
        for name, (own, note) in fits.items()
    ]


def against_lmer(name, proteins=40, **design):
    ria = filtered(proteins, 1, **design)[1]
    study, learning = timed(proteokin.fit_study_turnover, ria)
    rates, count = point_rates(ria).dropna(subset="log_k"), ria["protein"].nunique()
    # The two take turns, as the machine's speed drifts.
    trials = [
        (
            rscript("lmer_rates", rates, needs="lme4")["seconds"].median(),
            timed(proteokin.fit_population_turnover, ria, study=study.model)[1] / count,
        )
        for _ in range(5)
    ]
    theirs, fitting = map(statistics.median, zip(*trials, strict=True))
    learning /= count
    return {
        "36 subjects": name,
        "lmer": f"{1000 * theirs:.0f} ms",
        "fit-population": f"{1000 * fitting:.0f} ms ({fitting / theirs:.1f} ×)",
        f"fit-study, shared by {proteins} proteins": f"{1000 * learning:.0f} ms",
    }


if __name__ == "__main__":
    serial = DESIGNS[MICE] | {"sampling": "serial"}
    publish(
        "population-against-lmer",
        [against_lmer("one time each", **DESIGNS[MICE]), against_lmer("seven times each", **serial)],
    )
    publish("population-against-jags", against_jags())
