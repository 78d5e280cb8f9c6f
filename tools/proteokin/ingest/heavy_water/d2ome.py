"""d2ome's files: one PROTEIN.Quant.csv for each protein, and files.txt as the sample sheet.

A Quant.csv has the protein's name and description (or neither), a line of run names, and the header. Each run has a
block of columns, whose I0 to I5 are the areas. The leading M0 to M5 are the theoretical envelope.
"""

import csv
import io
import re
from itertools import islice

import pandas as pd

from proteokin.formats.columns import Columns, simplified
from proteokin.formats.decoding import Content, encoding_of
from proteokin.formats.heavy_water import ENRICHMENT, PEAKS
from proteokin.formats.reading import Table, TableFile, head_of
from proteokin.formats.samples import run_stem
from proteokin.runtime.errors import InputError
from proteokin.runtime.progress import say

_LINE_OF_FILES = re.compile(r"(\d[\d.]*)\s+(.+?\.mzML)\s+.+?\.mzid\s+(\d[\d.]*)", re.IGNORECASE)


def recognises(head: pd.DataFrame) -> bool:
    return {"peptide", "uniquetoprotein", "i0", "i1"} <= set(map(simplified, head.columns))


def as_plain(table: Table) -> Table:
    """Return a Quant.csv as a plain table of isotopomers, and any other table as it is."""
    if not recognises(head_of(table)):
        return table
    if not isinstance(table, TableFile):
        raise InputError("d2ome names the runs above its header, which a DataFrame has lost. Give the file's path.")
    frame = table.read()
    headers = list(map(simplified, frame.columns))
    starts = [at for at, header in enumerate(headers) if header == "i0"]
    protein, runs = _titles(table, frame, len(starts))
    own = Columns(frame)
    ions = {
        "protein": protein,
        "peptide": own.names(own.require("peptide")),
        "charge": own.charges(own.find("charge")),
        "shared": ~own.flags(own.require("UniqueToProtein")),
    }
    blocks = []
    for run, start in zip(runs, starts, strict=True):
        present = [name for at, name in enumerate(PEAKS) if headers[start + at : start + at + 1] == [f"i{at}"]]
        areas = frame.iloc[:, start : start + len(present)].set_axis(present, axis=1)
        blocks.append(areas.assign(**ions, run=run))
    plain = pd.concat(blocks)
    plain.attrs = frame.attrs
    return plain


def _titles(table: TableFile, frame: pd.DataFrame, count: int) -> tuple[str, list[str]]:
    """Return the protein and the runs."""
    content, name, above = Content(table.path), table.path.name, []
    if not content.start().startswith((b"PK\x03\x04", b"PAR1")):
        with content.open() as stream:
            text = io.TextIOWrapper(stream, encoding_of(content.blocks, name), newline=None)
            lines = csv.reader(islice(text, int(frame.index[0]) - 1), delimiter=frame.attrs["separator"])
            above = [cells for line in lines if (cells := [cell.strip() for cell in line if cell.strip()])][:-1]
    above = [cells for cells in above if not cells[0].startswith("sep=")]
    if not above or len(above[-1]) != count:
        raise InputError(
            f"{name} has areas of {count} runs, but the line above its header does not name as many. "
            "Give the file as d2ome wrote it."
        )
    # The name is followed by the description, unless the protein has none.
    titles, of_file = [cells[0] for cells in above[:-1]][-2:], re.sub(r"(?i)(\.Quant)?\.\w+(\.gz)?$", "", name)
    return of_file if of_file in titles or not titles else titles[0], list(map(run_stem, above[-1]))


def as_sheet(sheet: pd.DataFrame) -> pd.DataFrame:
    """Return files.txt, which has no header, as a sample sheet, and any other sheet as it is."""
    if not _LINE_OF_FILES.fullmatch(" ".join(map(str, sheet.columns)).strip()):
        return sheet
    source, rows = sheet.attrs.get("source", "files.txt"), []
    for cells in [sheet.columns, *sheet.to_numpy()]:
        if not (found := _LINE_OF_FILES.fullmatch(line := " ".join(map(str, cells)).strip())):
            raise InputError(f"{source}: found {line!r}, but a time, an mzML, an mzid and an enrichment are needed.")
        rows.append((run_stem(found[2]), found[1], found[3]))
    say(f"{source} gives no unit of time, and was read as days. If they are not, write a sample sheet with time_h.")
    plain = pd.DataFrame(rows, columns=["run", "time_d", ENRICHMENT])
    plain.attrs = {"source": source}
    return plain
