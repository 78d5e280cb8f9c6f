"""Relative isotope abundances from light and heavy peak areas."""

import pandas as pd

from proteokin.formats.schemas import RIA_COLUMNS
from proteokin.formats.sequences import bare_sequence
from proteokin.formats.transitions import HEAVY, LIGHT, PRECURSOR, quantitative
from proteokin.runtime.errors import InputError, count_of, listing
from proteokin.runtime.progress import say

_POINT = [*PRECURSOR, "fraction", "subject", "fluid", "group", "time_h", "run", "block", "shared"]


def label_sites(peptides: pd.Series, residues: str) -> pd.Series:
    counts = {peptide: sum(map(bare_sequence(peptide).count, set(residues.upper()))) for peptide in peptides.unique()}
    return peptides.astype(object).map(counts).astype(int)


def isotope_abundances(transitions: pd.DataFrame, residues: str) -> pd.DataFrame:
    """Return ria.tsv: for each precursor and run, the sums over the transitions measured in both channels."""
    _check_tracer(transitions)
    if untimed := sorted(transitions.loc[transitions["time_h"].isna(), "run"].unique()):
        say(f"{count_of(len(untimed), 'run')} without a time, left out of ria.tsv: {listing(untimed)}.")
    usable = transitions[quantitative(transitions) & transitions["time_h"].notna()]
    light, heavy = (
        usable.loc[usable["label"] == label, [*_POINT, "fragment", "area"]].rename(columns={"area": label})
        for label in (LIGHT, HEAVY)
    )
    pairs = light.merge(heavy, on=[*_POINT, "fragment"])
    if unpaired := len(light) + len(heavy) - 2 * len(pairs):
        say(f"{count_of(unpaired, 'area')} measured in one channel only, left out of the RIA.")
    ria = pairs.groupby(_POINT)[[LIGHT, HEAVY]].sum().reset_index()
    ria["ria"] = ria[HEAVY] / (ria[LIGHT] + ria[HEAVY])
    ria["label_sites"] = label_sites(ria["peptide"], residues)
    names = {name: str for name in RIA_COLUMNS if ria[name].dtype == "category"}
    return ria.loc[ria["label_sites"] > 0, RIA_COLUMNS].astype(names).reset_index(drop=True)


def _check_tracer(transitions: pd.DataFrame) -> None:
    otherwise = "If this is no labelling time course, use --heavy standard."
    labels = sorted(transitions["label"].unique())
    if not {LIGHT, HEAVY} <= set(labels):
        raise InputError(
            f"An RIA needs the labels 'light' and 'heavy', but only {listing(labels)} was found. "
            f"Export the report with Isotope Label Type. {otherwise}"
        )
    if transitions["time_h"].isna().all():
        raise InputError(
            f"No run has a time. Give a sample sheet (--samples) with the columns run and time_h. {otherwise}"
        )
