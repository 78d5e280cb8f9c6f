"""Make each row of the long table stand for one transition, label and run."""

from collections import defaultdict

import pandas as pd

from proteokin.formats.sequences import bare_sequence, is_labelled_form, split_modifications
from proteokin.formats.transitions import LIGHT, PRECURSOR
from proteokin.ingest.reports import WHOLE_PRECURSOR, renamed
from proteokin.runtime.errors import InputError, count_of
from proteokin.runtime.progress import say

_TRANSITION = [*PRECURSOR, "fragment", "label"]
_MEASUREMENT = [*_TRANSITION, "run", "subject", "fluid", "fraction", "time_h", "block"]


def with_light_sequences(areas: pd.DataFrame) -> pd.DataFrame:
    """Name a labelled peptide ('AL[+6]K') as its light partner ('ALK'), so that the two pair up."""
    is_light = areas["label"] == LIGHT
    light = set(areas.loc[is_light, "peptide"].unique())
    unpaired = set(areas.loc[~is_light, "peptide"].unique()) - light
    if not unpaired:
        return areas
    forms = defaultdict(list)
    for peptide in sorted(light):
        forms[bare_sequence(peptide)].append(peptide)

    def partner(peptide: str) -> str:
        candidates = forms[bare_sequence(peptide)] if peptide in unpaired else []
        matching = [form for form in candidates if is_labelled_form(peptide, form)]
        written = split_modifications(peptide)[1]
        on_light = {form: split_modifications(form)[1] for form in matching}
        return max(matching, key=lambda form: (len(on_light[form] & written), -len(on_light[form])), default=peptide)

    return areas.assign(peptide=renamed(areas["peptide"], partner))


def with_distinct_runs(areas: pd.DataFrame) -> pd.DataFrame:
    """Name runs after their files where one replicate holds several injections of a transition."""
    files = areas.loc[areas["file"] != "", ["run", "file"]].drop_duplicates()
    suspects = areas[areas["run"].isin(files.loc[files["run"].duplicated(), "run"]) & (areas["file"] != "")]
    injections = suspects.drop_duplicates([*_MEASUREMENT, "file"])
    repeated = injections.loc[injections.duplicated(_MEASUREMENT), "run"].unique()
    areas = areas.assign(replicate=areas["run"])
    if len(repeated) == 0:
        return areas
    say(f"{count_of(len(repeated), 'replicate')} with several injections: each is a run, named after its file.")
    use_file = areas["run"].isin(repeated) & (areas["file"] != "")
    return areas.assign(run=areas["run"].astype(str).mask(use_file, areas["file"].astype(str)).astype("category"))


def without_repeats(areas: pd.DataFrame) -> pd.DataFrame:
    """Tell equally named transitions apart by m/z, count a repeated row once, and refuse rows that conflict."""
    if not areas.duplicated(_MEASUREMENT).any():
        return areas
    areas = _numbered_by_mz(areas)
    # Skyline gives every replicate a row for every transition, empty where another file measured it.
    measured = areas["area"].notna().groupby([areas[name] for name in _MEASUREMENT], dropna=False).transform("any")
    areas = areas[areas["area"].notna() | ~measured]
    areas = areas.assign(
        truncated=areas.groupby(_MEASUREMENT, dropna=False)["truncated"].transform("any"),
    )
    repeats = areas.duplicated([*_MEASUREMENT, "area"])
    # A precursor's total is repeated on each of its transitions by design.
    if surprising := int((repeats & (areas["fragment"] != WHOLE_PRECURSOR)).sum()):
        say(f"{count_of(surprising, 'repeated row')} counted once.")
    areas = areas[~repeats]
    conflicts = areas[areas.duplicated(_MEASUREMENT, keep=False)].sort_values(_MEASUREMENT, kind="stable")
    if not conflicts.empty:
        first, second = conflicts.iloc[0], conflicts.iloc[1]
        raise InputError(
            f"{first.source}, line {first.position} and {second.source}, line {second.position} give two areas "
            f"({first.area:g} and {second.area:g}) for {first.label} {first.peptide} {first.fragment} in the run "
            f"{first.run!r}. Export the columns that tell them apart (Peptide Modified Sequence, Precursor Charge, "
            "Fragment Ion, Product Charge, Product Mz, Isotope Label Type, Replicate Name, File Name), "
            "or give the runs distinct names."
        )
    return areas


def _numbered_by_mz(areas: pd.DataFrame) -> pd.DataFrame:
    """A label moves every m/z up, but keeps their order, so the numbers pair light with heavy."""
    mz = ["precursor_mz", "product_mz"]
    distinct = areas.drop_duplicates([*_MEASUREMENT, *mz])
    ambiguous = distinct.loc[distinct.duplicated(_MEASUREMENT), [*PRECURSOR, "fragment"]].drop_duplicates()
    if ambiguous.empty:
        return areas
    variants = distinct[[*_TRANSITION, *mz]].merge(ambiguous).drop_duplicates().sort_values(mz)
    variants["number"] = variants.groupby(_TRANSITION).cumcount() + 1
    counts = variants.groupby(_TRANSITION)["number"].max().groupby([*PRECURSOR, "fragment"]).nunique()
    if (counts > 1).any():
        _, peptide, _, fragment = counts.idxmax()
        raise InputError(
            f"{peptide} has several transitions named {fragment!r}, and not the same number for each label, so they "
            "cannot be paired. Export the report with Peptide Modified Sequence, Precursor Charge and Product Charge."
        )
    say(f"{count_of(len(ambiguous), 'transition name')} stood for several m/z. These are numbered: y7#1, y7#2.")
    number = areas.merge(variants, how="left", on=[*_TRANSITION, *mz])["number"].set_axis(areas.index)
    suffix = ("#" + number.astype("Int64").astype(str)).where(number.notna(), "")
    return areas.assign(fragment=(areas["fragment"].astype(str) + suffix).astype("category"))
