"""transitions.tsv: one peak area a row."""

import pandas as pd

from proteokin.formats.samples import SAMPLE_COLUMNS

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
    is_ms1 = fragment.str.startswith("precursor")
    has_fragments = (usable & ~is_ms1).groupby([transitions[name] for name in PRECURSOR]).transform("any")
    return usable & ~(is_ms1 & has_fragments)
