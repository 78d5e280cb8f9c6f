"""A targeted study with a known abundance in every run, as an MSstats table."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from proteokin.runtime.seeds import generator
from proteokin.simulate.sequences import group_names, numbered, tryptic_peptide
from proteokin.simulate.settings import SrmSimulationSettings

_HEADERS = {
    "protein": "ProteinName",
    "peptide": "PeptideSequence",
    "charge": "PrecursorCharge",
    "fragment": "FragmentIon",
    "product": "ProductCharge",
    "label": "IsotopeLabelType",
    "group": "Condition",
    "subject": "BioReplicate",
    "run": "Run",
    "area": "Intensity",
}


@dataclass(frozen=True)
class SrmSimulation:
    report: pd.DataFrame
    samples: pd.DataFrame
    truth: pd.DataFrame  # for each protein and run


def simulate_srm(settings: SrmSimulationSettings | None = None) -> SrmSimulation:
    settings = settings or SrmSimulationSettings()
    random, is_dilution = generator(settings.seed, "srm"), settings.design == "dilution"
    proteins = numbered("PROT", settings.proteins)
    samples, truth = (_dilution if is_dilution else _cohort)(proteins, settings, random)
    transitions = pd.DataFrame(
        [
            (protein, peptide, f"y{3 + number}", response * random.lognormal(0, 0.7))
            for protein in proteins
            for peptide, response in [
                (tryptic_peptide(random, 1), (4 if is_dilution else 2e4) * random.lognormal(0, 0.7))
                for _ in range(settings.peptides)
            ]
            for number in range(settings.transitions)
        ],
        columns=["protein", "peptide", "fragment", "response"],
    )
    runs = samples[["run"]].assign(injected=random.lognormal(0, 0 if is_dilution else 0.2, len(samples)))
    if settings.blocks > 1:
        samples["block"] = [f"B{1 + number % settings.blocks}" for number in range(len(samples))]
        runs["injected"] *= random.lognormal(0, 0.3, settings.blocks)[np.arange(len(samples)) % settings.blocks]
    peaks = transitions.merge(truth, on="protein").merge(runs, on="run")

    def measured(amount: pd.Series | float) -> pd.Series:
        area = amount * peaks["response"] * peaks["injected"]
        counting = 0 if is_dilution else 50 / area
        area = area * np.exp(np.sqrt(settings.noise**2 + counting) * random.standard_normal(len(area)))
        return area.where(area >= (settings.loq if settings.loq is not None else 10 if is_dilution else 500)).round(2)

    interference = np.where(random.random(len(peaks)) < settings.interfered_share, 4.0, 1.0)
    channels = {"L": measured(np.exp2(peaks["log2_abundance"]) * interference)}
    channels |= {"H": measured(1.0)} if settings.standards and not is_dilution else {}
    peaks = pd.concat([peaks.assign(label=label, area=area) for label, area in channels.items()]).merge(
        samples, on="run"
    )
    return SrmSimulation(peaks.assign(charge=2, product=1)[list(_HEADERS)].rename(columns=_HEADERS), samples, truth)


def _dilution(proteins: list[str], *_: object) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The design of Lamerz et al.: abundances from 1 to 10."""
    runs = numbered("level", 10)
    levels = pd.DataFrame({"run": runs, "log2_abundance": np.log2(np.arange(1, 11))})
    samples = pd.DataFrame({"run": runs, "subject": runs, "group": "dilution"})
    return samples, pd.DataFrame({"protein": proteins}).merge(levels, how="cross")


def _cohort(
    proteins: list[str], settings: SrmSimulationSettings, random: np.random.Generator
) -> tuple[pd.DataFrame, pd.DataFrame]:
    groups = np.repeat(group_names(settings.groups), settings.subjects)
    subjects = pd.DataFrame({"subject": numbered("S", len(groups)), "group": groups})
    samples = subjects.merge(pd.DataFrame({"replicate": range(1, settings.replicates + 1)}), how="cross")
    samples.insert(0, "run", samples["subject"] + "_" + samples.pop("replicate").astype(str))
    changed = random.permutation(len(proteins)) < round(settings.changed_share * len(proteins))
    typical = {
        "protein": proteins,
        "level": random.normal(0, 1.5, len(proteins)),
        "change": changed * np.log2(settings.fold_change),
    }
    truth = pd.DataFrame(typical).merge(subjects, how="cross")
    truth["log2_fold_change"] = truth["change"] * (truth["group"] != "control")
    truth["log2_abundance"] = (
        truth["level"] + truth["log2_fold_change"] + random.normal(0, settings.subject_sd, len(truth))
    )
    return samples, truth.merge(samples)[["protein", "run", "log2_abundance", "log2_fold_change"]]
