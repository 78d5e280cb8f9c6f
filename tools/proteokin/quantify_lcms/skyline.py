"""Skyline's chromatogram export."""

from collections import defaultdict

import numpy as np
import pandas as pd

from proteokin.formats.columns import Columns
from proteokin.formats.numbers import MISSING
from proteokin.formats.schemas import SYNONYMS
from proteokin.formats.transitions import HEAVY, LIGHT, standard_label
from proteokin.models.arrays import Array
from proteokin.quantify_lcms.traces import Trace, Transitions
from proteokin.runtime.errors import InputError, listing
from proteokin.runtime.progress import say

Precursor = tuple[str, str, str]  # run, peptide, charge


def exported_traces(table: pd.DataFrame) -> dict[Precursor, Transitions | str]:
    columns = Columns(table, "the chromatogram export")
    if not (columns.find("times") and columns.find("intensities")):
        raise columns.lacks(
            "the columns 'Times' and 'Intensities' of Skyline's chromatogram export, and is no mzML or mzXML file",
            "A report of peak areas goes to 'proteokin ingest'.",
        )
    runs, peptides, ions = (
        columns.text(columns.require(*names))
        for names in (("file name", *SYNONYMS["run"]), SYNONYMS["peptide"], ("fragment ion", "fragment"))
    )
    charges, products = (
        columns.charges(columns.find(*SYNONYMS["charge"])),
        columns.charges(columns.find("product charge")),
    )
    labels = [standard_label(name) for name in columns.text(columns.require("isotope label type", "label"))]
    mz = columns.numbers(columns.find("product mz"))
    times, intensities = (_lists(columns, name) for name in ("times", "intensities"))
    found: dict[Precursor, dict[tuple[str, str], list[Trace]]] = defaultdict(lambda: defaultdict(list))
    for row in np.argsort(mz, kind="stable"):
        if peptides[row].lower() in MISSING:  # the total ion current
            continue
        if len(times[row]) != len(intensities[row]) or (np.diff(times[row]) < 0).any():
            raise InputError(
                f"{columns.place(row)}: found {len(times[row])} times and {len(intensities[row])} intensities, "
                "but they must be as many, and the times in order. "
                "Export the file again; a spreadsheet cuts long cells."
            )
        plain = products[row] in ("", "1") or ions[row].startswith("precursor")
        own = found[runs[row], peptides[row], charges[row]][
            ions[row] + ("" if plain else f"^{products[row]}"), labels[row]
        ]
        # A peptide under two proteins is exported twice.
        if len(times[row]) and not any(np.array_equal(intensities[row], other) for _, other in own):
            own.append((times[row], intensities[row]))
    if others := sorted({label for traces in found.values() for _, label in traces} - {LIGHT, HEAVY}):
        say(f"{columns.source}: only light and heavy are used, not {listing(others)}.")
    return {precursor: Transitions.on_one_grid(_pairs(traces)) for precursor, traces in found.items()}


def _pairs(traces: dict[tuple[str, str], list[Trace]]) -> dict[str, tuple[Trace, Trace]]:
    """Equally named transitions (neutral losses, isotopes) pair up in the order of their m/z."""
    return {
        fragment + (f"#{number}" if len(light) > 1 else ""): pair
        for (fragment, label), light in traces.items()
        if label == LIGHT and len(light) == len(heavy := traces.get((fragment, HEAVY), []))
        for number, pair in enumerate(zip(light, heavy, strict=True), start=1)
    }


def _lists(columns: Columns, name: str) -> list[Array]:
    header = columns.require(name)
    cells = columns.text(header)
    # Where the comma is the decimal mark, Skyline separates a list's items with semicolons.
    european = any(";" in cell for cell in cells[:50])

    def numbers(cell: str) -> Array | None:
        try:
            items = cell.replace(",", ".").split(";") if european else cell.split(",")
            values = np.zeros(0) if cell.lower() in MISSING else np.array(items, dtype=float)
        except ValueError:
            return None
        return values if np.isfinite(values).all() else None

    lists = [numbers(cell) for cell in cells]
    columns.refuse(np.array([values is None for values in lists]), header, "a list of numbers is needed")
    return [values for values in lists if values is not None]
