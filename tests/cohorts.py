"""Cohorts with a known population, and the comparison with JAGS."""

import numpy as np
import pandas as pd

import proteokin
from proteokin.simulate.labelling import two_compartments
from tests.curves import TIMES
from tests.rscript import rscript


def cohort(subjects=7, k_c=0.12, sd=0.25, *, peptides=3, noise=0.002, seed=0, prefix="S", rates=None, **columns):
    """One protein's RIA table, and each subject's true k_c. The typical lambda is 0.1."""
    random = np.random.default_rng(seed)
    own_k, own_lambda = np.array([[k_c], [0.1]]) * random.lognormal(0, sd, (2, subjects))
    own_k = own_k if rates is None else np.array(rates)
    beta = own_lambda[:, None] * two_compartments(own_k, TIMES[1:], 9.0)
    shape = (subjects, peptides, len(TIMES) - 1)
    ria = beta[:, None] + random.uniform(0.006, 0.012, (*shape[:2], 1)) + noise * random.standard_normal(shape)
    subject, peptide, time = np.indices(shape).reshape(3, -1)
    table = {"protein": "P", "subject": [f"{prefix}{n:03d}" for n in subject], "peptide": [f"p{n}" for n in peptide]}
    values = {"time_h": TIMES[1:][time], "ria": ria.ravel(), "heavy": 1e6 * ria.ravel().clip(1e-4)}
    return pd.DataFrame(table | values | columns), own_k


def beside_jags(table, iterations):
    """Return JAGS' posterior means and SDs, ours, and their differences in Monte Carlo standard errors."""
    settings = proteokin.PopulationSettings(prior="vague", save_draws=True, outlier_distance=np.inf)
    result = proteokin.fit_population_turnover(table, settings)
    typical = result.draws[result.draws["subject"] == ""]
    ours = {
        "mu[1]": np.log(typical["lambda"]),
        "mu[2]": np.log(typical["k_c_per_h"]),
        "log_sd_lambda": np.log(typical["sd_log_lambda"]),
        "log_sd_k": np.log(typical["sd_log_k_c"]),
        "correlation": typical["correlation"],
    }
    for number, (_, own) in enumerate(result.draws[result.draws["subject"] != ""].groupby("subject"), start=1):
        ours |= {f"theta[{number},1]": np.log(own["lambda"]), f"theta[{number},2]": np.log(own["k_c_per_h"])}
    both = rscript("population", table, iterations, needs="rjags").set_index("name")
    both["our_mean"], both["our_sd"] = (pd.Series({n: f(v) for n, v in ours.items()}) for f in (np.mean, np.std))
    error = np.sqrt(1 / both["ess"] + 1 / min(len(typical), result.population["ess"].iloc[0]))
    both["mean_z"] = (both["our_mean"] - both["mean"]) / both["sd"] / error
    both["sd_z"] = np.log(both["our_sd"] / both["sd"]) / error
    return both
