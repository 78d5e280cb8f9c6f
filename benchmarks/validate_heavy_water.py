"""Heavy water: simulations with a known truth, and two real tissues beside d2ome's rates.

python -m benchmarks.validate_heavy_water [simulated|real] [PROTEINS]
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import proteokin as pk
from benchmarks.figures import covered, percent, publish
from proteokin.simulate.spectra import write_mzml
from tests.places import SHARED_DATA, read_tsv

DATA, ION = SHARED_DATA / "heavy_water", ["protein", "peptide", "charge"]
FEWEST_IONS = 4
CASES = {
    "table, constant": {},
    "table, rising at 0.1 a day": {"enrichment_rate": 0.1 / 24},
    "mzML, constant": {"mzml": True},
    "mzML, rising at 0.1 a day": {"mzml": True, "enrichment_rate": 0.1 / 24},
    "table, enrichment not given": {},
}


def rates(ria, study=None):
    fits = pk.fit_individual_turnover(ria, pk.IndividualSettings(method="bayes"), study=study).individual
    return fits[fits["status"] != "failed"].set_index("protein")


def extracted(study):
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{run}.mzML") for run in study.samples["run"]]
        for number, file in enumerate(files):
            write_mzml(study.envelopes.spectra(file.stem, np.random.default_rng(number)), file, False)
        return pk.extract_envelopes([*files, study.identifications]).isotopomers


def simulated_row(name, proteins):
    sizes = {"proteins": proteins, "peptides": 6, "subjects": 1, "time_points": 12}
    study = pk.simulate_turnover(pk.TurnoverSimulationSettings(design="heavy-water", **sizes, **CASES[name]))
    sheet = study.samples.drop(columns="enrichment") if "not given" in name else study.samples
    ria = pk.ingest_reports(study.report if study.envelopes is None else extracted(study), sheet).ria
    fits = rates(pk.filter_observations(ria).ria)
    truth = study.truth.set_index("protein")["k_c_per_h"][fits.index]
    errors = fits["k_c_per_h"] / truth - 1
    return {
        "input and enrichment": name,
        "proteins fitted": f"{len(fits)} of {proteins}",
        "median error": percent(errors.abs().median()),
        "bias": percent(errors.median()),
        "coverage": percent(covered(fits, "k_c_per_h", truth)),
    }


def real_row(tissue, proteins):
    table = read_tsv(DATA / f"{tissue}_isotopomers.tsv.gz")
    names = sorted(set(table["protein"]))
    table = table[table["protein"].isin(names[:: max(len(names) // proteins, 1)])]
    ria = pk.filter_observations(pk.ingest_reports(table, read_tsv(DATA / f"{tissue}_samples.tsv")).ria).ria
    study = pk.fit_study_turnover(ria).model
    ours = np.log(24 * rates(ria, study)["k_c_per_h"])

    # Both programs get the same ions: those that pass the filter and have a positive rate in d2ome.
    theirs = read_tsv(DATA / f"{tissue}_d2ome_rates.tsv.gz", dtype={"charge": str}).query("k_per_d > 0")
    ions = ria[ION].drop_duplicates().merge(theirs.drop_duplicates(ION)).assign(rate=lambda own: np.log(own["k_per_d"]))
    ions = ions[ions.groupby("protein")["rate"].transform("size") >= FEWEST_IONS].sample(frac=1, random_state=1)
    half = ions.groupby("protein")["peptide"].transform(lambda own: pd.factorize(own)[0] % 2)
    halves = [ions[half == side] for side in (0, 1)]
    our_halves = [np.log(rates(ria.merge(own[ION]), study)["k_c_per_h"]) for own in halves]
    their_halves = [own.groupby("protein")["rate"].median() for own in halves]
    gaps = pd.concat([one - other for one, other in (our_halves, their_halves)], axis=1).dropna().abs().median()
    both = pd.concat([ours, ions.groupby("protein")["rate"].median()], axis=1, keys=["ours", "theirs"]).dropna()
    print(both.assign(gap=(both["ours"] - both["theirs"]).abs()).nlargest(4, "gap"), flush=True)
    return {
        "tissue": tissue,
        "proteins": f"{len(both)} of {table['protein'].nunique()}",
        "halves": f"{gaps.iloc[0]:.3f}",
        "d2ome's halves": f"{gaps.iloc[1]:.3f}",
        "ratio": f"{gaps.iloc[0] / gaps.iloc[1]:.2f}",
        "Spearman with d2ome": f"{both.corr('spearman').iloc[0, 1]:.2f}",
        "rate over d2ome's": f"{np.exp((both['ours'] - both['theirs']).median()):.2f}",
        "Spearman with lysine": lysine_agreement(both["ours"], ions) if tissue == "heart" else "",
    }


def lysine_agreement(ours, ions):
    """Proteins are matched by their peptides' sequences, and ranked by a one-exponential fit to all their points."""
    lysine = read_tsv(SHARED_DATA / "turnover/mouse_lysine_heart.tsv.gz").dropna(subset="ria")
    owner = ions.assign(peptide=ions["peptide"].str.upper()).drop_duplicates("peptide").set_index("peptide")["protein"]
    lysine = lysine[lysine["peptide"].str.count("K") == 1]
    lysine["ours"] = lysine["peptide"].map(owner).groupby(lysine["protein"]).transform("first")
    grid, plateau = np.geomspace(0.002, 2, 200), lysine.loc[lysine["time_d"] > 20, "ria"].quantile(0.98)

    def rate(own):
        curves = -plateau * np.expm1(-np.outer(grid, own["time_d"]))
        return grid[np.abs(own["ria"].to_numpy() - curves).sum(axis=1).argmin()]

    both = pd.concat([ours, lysine.groupby("ours")[["time_d", "ria"]].apply(rate)], axis=1).dropna()
    return f"{both.corr('spearman').iloc[0, 1]:.2f} ({len(both)} proteins)"


def main(part, proteins):
    if part != "real":
        publish("heavy-water-simulated", [simulated_row(name, proteins or 300) for name in CASES])
    if part != "simulated":
        start = time.process_time()
        publish("heavy-water-real", [real_row(tissue, proteins or 10**6) for tissue in ("heart", "kidney")])
        print(f"{time.process_time() - start:.0f} s of CPU")


if __name__ == "__main__":
    main(sys.argv[1] if sys.argv[1:] else "", int(sys.argv[2]) if sys.argv[2:] else 0)
