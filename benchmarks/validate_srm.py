"""Each way to summarise, on the published simulation and on three real data sets with a known truth."""

import numpy as np
import pandas as pd

import proteokin
from benchmarks.figures import publish
from tests.places import SHARED_DATA

FAILED_INJECTIONS = ["9", "10", "11"]  # of the spike-in: their standards are over 100 times weaker than the others'
METHODS = {
    "lme": {},
    "lme, `--weights equal`": {"weights": "equal"},
    "lme, `--weights intensity`": {"weights": "intensity"},
    **{name: {"method": name} for name in ("lme-censored", "sum", "mean", "median", "median-polish")},
}


def ingested(report):
    return proteokin.ingest_reports(report, settings=proteokin.IngestSettings(heavy="standard")).transitions


def abundances(transitions, **settings):
    return proteokin.summarize_transitions(transitions, proteokin.SrmSettings(**settings)).abundance


def dilution_bias(methods, proteins=300):
    """Return each method's mean log2 error at each abundance, relative to its error at the highest."""
    study = proteokin.simulate_srm(proteokin.SrmSimulationSettings(design="dilution", proteins=proteins, noise=0.2))
    transitions, bias = ingested(study.report), {}
    truth = study.truth.pivot(index="protein", columns="run", values="log2_abundance")
    for method in methods:
        errors = (
            abundances(transitions, method=method, loq=10).pivot(
                index="protein", columns="run", values="log2_abundance"
            )
            - truth
        )
        bias[method] = errors.sub(errors.iloc[:, -1], axis=0).mean()
    return pd.DataFrame(bias)


def rmse(errors, by):
    return np.sqrt(((errors - errors.groupby(by).transform("mean")) ** 2).mean())


def spike_in(mixtures):
    """`mixtures` holds a log2 abundance for each protein and mixture."""
    truth = pd.read_csv(SHARED_DATA / "srm/spikein_truth.csv", dtype={"Condition": str}).set_index(
        ["ProteinName", "Condition"]
    )
    errors = mixtures.rename_axis(truth.index.names) - np.log2(truth["fmol"])
    return {f"spike-in, {kind}": rmse(errors[rows.index], "ProteinName") for kind, rows in truth.groupby("kind")}


def real_errors(options, tables):
    spiked, curves, levels, (diluted, runs) = tables
    rows = abundances(spiked, **options)
    errors = spike_in(rows.groupby(["protein", "group"])["log2_abundance"].mean())
    sound = spike_in(rows[~rows["run"].isin(FAILED_INJECTIONS)].groupby(["protein", "group"])["log2_abundance"].mean())
    rows = abundances(curves, **options)
    rows = rows[rows["run"].map(levels) >= 1.44]  # below that, the heavy peptide is mostly noise
    errors["CPTAC curves"] = rmse(rows["log2_abundance"] + np.log2(rows["run"].map(levels)), rows["protein"])
    # Light and heavy were diluted together, so their ratio should stay the same on each instrument.
    rows = abundances(diluted, **options).query("reference == 'heavy'")
    errors["msqc1 ratios"] = rmse(rows["log2_abundance"], [rows["protein"], rows["run"].map(runs)])
    scores = {name: f"{value:.3f}" for name, value in errors.items()}
    return scores | {"spike-in without its failed injections": ", ".join(f"{value:.2f}" for value in sound.values())}


def main():
    bias = dilution_bias(["sum", "mean", "median", "median-polish", "lme", "lme-censored"])
    rows = [
        {"method": name, **{f"abundance {n}": f"{bias[name].iloc[n - 1]:+.2f}" for n in (1, 2, 3, 5)}} for name in bias
    ]
    publish("srm-dilution", rows)
    if not SHARED_DATA.is_dir():
        return
    spiked, curves, diluted = (
        proteokin.read_table(SHARED_DATA / "srm" / name)
        for name in ("spikein.csv", "cptac_response_curves.csv", "msqc1_dil.csv.gz")
    )
    levels = curves.groupby("Replicate.Name")["Concentration"].first().astype(float)
    tables = (
        ingested(spiked),
        ingested(curves),
        levels,
        (ingested(diluted), diluted.groupby("Replicate.Name")["instrument"].first()),
    )
    rows = [{"method": name, **real_errors(options, tables)} for name, options in METHODS.items()]
    published = pd.read_csv(SHARED_DATA / "srm/spikein_msstats.csv", index_col=0).drop(columns="Ref")
    theirs = {
        name: f"{value:.3f}"
        for name, value in spike_in(published.rename(columns=lambda name: name[2:]).stack()).items()
    }
    publish("srm-real", [*rows, dict.fromkeys(rows[0], "") | {"method": "MSstats, as published"} | theirs])


if __name__ == "__main__":
    main()
