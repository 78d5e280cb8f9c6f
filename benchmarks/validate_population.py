"""Does fit-population converge, cover the truth, and hold its false discovery rate?"""

import numpy as np
import pandas as pd

import proteokin
from benchmarks.figures import covered, percent, publish
from proteokin.simulate.labelling import two_compartments
from tests.cohorts import cohort

SETTINGS = proteokin.PopulationSettings(threads=2)


def convergence_and_coverage(subjects, proteins=100):
    random = np.random.default_rng(subjects)
    k_c, sd = np.exp(random.uniform(np.log(0.02), 0, proteins)), random.uniform(0.05, 0.6, proteins)
    tables = [
        cohort(subjects, k_c[n], sd[n], noise=0.001, seed=1000 * subjects + n, protein=f"P{n:03d}")[0]
        for n in range(proteins)
    ]
    result = proteokin.fit_population_turnover(pd.concat(tables), SETTINGS)
    rows, inside = result.population, []
    for name, band in result.curves.query("kind == 'population' and time_h > 0").groupby("protein"):
        n = int(name[1:])
        rates, amplitudes = np.array([[k_c[n]], [0.1]]) * random.lognormal(0, sd[n], (2, 200))
        curves = amplitudes[:, None] * two_compartments(rates, band["time_h"].to_numpy(), 9.0)
        # The bands are written to eight decimals, and a fast protein's curve ends below that.
        inside.append(
            np.mean((curves >= band["ria_lower"].to_numpy() - 1e-8) & (curves <= band["ria_upper"].to_numpy() + 1e-8))
        )
    return {
        "subjects": subjects,
        "proteins": proteins,
        "R-hat ≤ 1.01, ESS ≥ 400": percent(((rows["r_hat"] <= 1.01) & (rows["ess"] >= 400)).mean()),
        "at the first attempt": percent((rows["attempts"] == 1).mean()),
        "typical k_c covered": percent(covered(rows, "k_c_per_h", k_c)),
        "SD covered": percent(covered(rows, "sd_log_k_c", sd)),
        "new subjects in the band": percent(np.mean(inside)),
    }


def false_discoveries(proteins=100):
    design = proteokin.TurnoverSimulationSettings(proteins=proteins, subjects=10, groups=2, peptides=2, transitions=1)
    study = proteokin.simulate_turnover(design)
    ria = proteokin.ingest_reports(study.report, study.samples).ria
    filtered = proteokin.filter_observations(ria, proteokin.FilterSettings(threads=2))
    rows = proteokin.fit_population_turnover(filtered.ria, SETTINGS).comparison
    ratio = rows["protein"].map(study.truth.groupby("protein")["k_c_ratio"].max())
    called = rows["q_value"] <= 0.05
    return {
        "proteins": proteins,
        "changed": (ratio > 1).sum(),
        "called at q ≤ 0.05": called.sum(),
        "false among them": (called & (ratio == 1)).sum(),
        "power": percent(called[ratio > 1].mean()),
        "unchanged with p ≤ 0.05": percent((rows["p_value"] <= 0.05)[ratio == 1].mean()),
        "ratio covered": percent(covered(rows, "k_c_ratio", ratio)),
    }


if __name__ == "__main__":
    publish("population-coverage", [convergence_and_coverage(subjects) for subjects in (4, 7)])
    publish("population-groups", [false_discoveries()])
