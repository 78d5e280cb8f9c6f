"""transitions.tsv: one peak area a row."""

import numpy as np
import pandas as pd

from proteokin.formats.columns import Columns, categorical
from proteokin.formats.samples import SAMPLE_COLUMNS, annotations
from proteokin.formats.schemas import SYNONYMS
from proteokin.formats.sequences import shared_between_proteins

LIGHT, HEAVY = "light", "heavy"
PRECURSOR = ["protein", "peptide", "charge"]
TRANSITION_COLUMNS = ["run", *PRECURSOR, "fragment", "label", "area", *SAMPLE_COLUMNS, "truncated", "shared"]

_LABELS = {"": LIGHT, "l": LIGHT, LIGHT: LIGHT, "h": HEAVY, HEAVY: HEAVY}


def standard_label(name: str) -> str:
    """Return 'light', 'heavy', or a further label's own name."""
    return _LABELS.get(name.lower(), name)


def quantitative(transitions: pd.DataFrame) -> pd.Series:
    """Mark the rows to quantify with: whole peaks, and a precursor's fragments rather than its MS1 isotopes."""
    fragment = transitions["fragment"].astype("category").str.lower().astype("category")
    # The peak before the monoisotopic one is recorded to show interference, and holds no peptide.
    usable = transitions["area"].notna() & ~transitions["truncated"] & ~fragment.str.contains("[m-", regex=False)
    is_ms1 = fragment.str.match("precursor(?! -)")  # with a neutral loss, it is a fragment
    has_fragments = (usable & ~is_ms1).groupby([transitions[name] for name in PRECURSOR]).transform("any")
    return usable & ~(is_ms1 & has_fragments)


def parse_transitions(table: pd.DataFrame) -> pd.DataFrame:
    """Return every column of transitions.tsv and `sample`, typed, in order. Names are categorical."""
    columns = Columns(table, "the table of transitions")
    area = columns.find("area", "intensity")
    if area is None:
        raise columns.lacks("a column 'area'", "If it is a Skyline report, give it to 'proteokin ingest' first.")
    names = {name: columns.names(columns.require(*SYNONYMS[name])) for name in ("run", "protein", "peptide")}
    names["charge"] = columns.charges(columns.find(*SYNONYMS["charge"]))
    names["fragment"] = columns.text(columns.find("fragment", "fragment ion", "transition"))
    names["sample"] = columns.text(columns.find("sample"))
    label = columns.find("label", "isotope label type")
    names["label"] = columns.parsed(label, standard_label, "a label", object) if label else np.full(len(table), LIGHT)
    parsed = pd.DataFrame({name: categorical(values) for name, values in names.items()})
    described = annotations(columns)
    for name in SAMPLE_COLUMNS:
        parsed[name] = described.get(name, np.nan if name == "time_h" else categorical(columns.text(None)))
    parsed["area"] = columns.numbers(area)
    columns.refuse(parsed["area"].to_numpy() < 0, area, "an area cannot be negative")
    parsed["truncated"] = columns.flags(columns.find("truncated"))
    parsed["shared"] = columns.flags(columns.find("shared")) | shared_between_proteins(
        parsed["protein"], parsed["peptide"]
    )
    order = [*PRECURSOR, "fragment", "label", "run", "block"]
    problem = "this transition, label and run stand in an earlier row too"
    columns.refuse(parsed.duplicated(order).to_numpy(), area, problem, "Give the table to 'proteokin ingest' first.")
    return parsed.sort_values(order, ignore_index=True)
