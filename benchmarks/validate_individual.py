"""Do the filter and fit-individual find the truth, and do their intervals hold it?"""

import numpy as np

import proteokin
from benchmarks.figures import covered, percent, publish

STUDIES = {
    "defaults": {},
    "five times the noise": {"noise": 0.01},
    "one peptide each": {"peptides": 1},
    "peptides differ in rate by 15 %": {"peptide_sd": 0.15},
    "7 times in 24 h": {"time_points": 7, "last_hour": 24},
    "4 h delay, fitted": {"delay": 4.0},
}


def analysed(seed=1, proteins=500, pooling="peptide", **design):
    """Return the filter's verdicts and the fits of a simulated study, each beside its truth."""
    study = proteokin.simulate_turnover(
        proteokin.TurnoverSimulationSettings(proteins=proteins, subjects=1, seed=seed, **design)
    )
    options = {"delay": "fit" if "delay" in design else 0.0, "threads": 2}
    ria = proteokin.ingest_reports(study.report, study.samples).ria
    filtered = proteokin.filter_observations(ria, proteokin.FilterSettings(**options))
    fits = proteokin.fit_individual_turnover(filtered.ria, proteokin.IndividualSettings(pooling=pooling, **options))
    truth = study.truth[["protein", "subject", "fluid", "k_c_per_h", "lambda"]]
    return (
        filtered.observations.merge(study.truth_peptides),
        fits.individual.merge(truth, on=["protein", "subject", "fluid"], suffixes=("", "_true")),
    )


def row_of(name, verdicts, fits):
    kept, sound = verdicts["status"] == "ok", verdicts["kind"] == "sound"
    bayes, qnb = (fits[fits["method"] == method] for method in ("bayes", "qnb"))
    return {
        "study": name,
        "sound kept": percent(kept[sound].mean()),
        "junk dropped": percent(1 - kept[~sound].mean()),
        "proteins fitted": bayes["k_c_per_h"].count(),
        "k_c covered, bayes": percent(covered(bayes, "k_c_per_h", bayes["k_c_per_h_true"])),
        "k_c covered, qnb": percent(covered(qnb, "k_c_per_h", qnb["k_c_per_h_true"])),
        "λ covered, bayes": percent(covered(bayes, "lambda", bayes["lambda_true"])),
        "median error of k_c, bayes": percent(np.abs(bayes["k_c_per_h"] / bayes["k_c_per_h_true"] - 1).median()),
    }


def main():
    rows = [row_of(name, *analysed(**design)) for name, design in STUDIES.items()]
    rows.append(row_of("defaults, `--pooling aligned`", *analysed(pooling="aligned")))
    publish("individual-coverage", rows)


if __name__ == "__main__":
    main()
