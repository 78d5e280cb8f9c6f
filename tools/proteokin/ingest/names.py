"""Names of peptides and files, which a Skyline report may hold in any of several columns."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from proteokin.formats.columns import Columns, categorical
from proteokin.formats.schemas import SYNONYMS

_NOTATIONS = ("", " monoisotopic masses", " unimod ids", " full names", " three letter codes", " average masses")
_OF_PEPTIDE = [f"peptide modified sequence{notation}" for notation in _NOTATIONS]
_OF_PRECURSOR = [f"modified sequence{notation}" for notation in _NOTATIONS]  # with the isotope labels written in
_LOCATORS = ("peptide locator", "molecule locator")
_STEP = re.compile(r'/("(?:[^"]|"")*"|[^/?"]*)')


def peptide_names(columns: Columns, labels: Sequence[str]) -> pd.Series:
    """Return the most telling name that each row has. `labels` are the prefixes of a report pivoted by label."""
    pivoted = [f"{label} {name}" for name in _OF_PRECURSOR for label in labels]
    bare = [*SYNONYMS["peptide"], *(f"{label} {name}" for name in SYNONYMS["peptide"] for label in labels)]
    choices = [*_OF_PEPTIDE, *_OF_PRECURSOR, *pivoted, *_LOCATORS, *bare, "molecule name", "molecule"]
    names, lacking = columns.text(None), np.ones(len(columns.frame), dtype=bool)
    for choice in choices:
        if lacking.any() and (header := columns.find(choice)):
            cells = located(columns, header) if choice in _LOCATORS else columns.text(header)
            names = np.where(lacking, cells, names)
            lacking = (names == "") | (names == "#N/A")
    header = columns.find(*choices) or columns.require("peptide")
    columns.refuse(lacking, header, "a name is needed", "Fill it in, or remove the row.")
    return categorical(names)


def located(columns: Columns, header: str) -> np.ndarray:
    """Return the last step of each locator: 'AC[+57]K' of 'Molecule:/P1/AC[+57]K'."""

    def last_step(locator: str) -> str:
        step = ["", *_STEP.findall(locator)][-1]
        return str(step[1:-1].replace('""', '"') if step.startswith('"') else step)

    return columns.parsed(header, last_step, "a locator", object)
