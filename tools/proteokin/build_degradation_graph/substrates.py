"""The substrates, and their fragments."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from proteokin.formats.decoding import as_text, read_bytes
from proteokin.formats.masses import Peptide, parse_peptide
from proteokin.runtime.errors import InputError

LONGEST_SUBSTRATE = 2000


class Fragment(NamedTuple):
    substrate: int
    start: int
    end: int

    @property
    def length(self) -> int:
        return self.end - self.start

    def name(self, substrates: Sequence[Peptide]) -> str:
        return substrates[self.substrate].name(self.start, self.end)

    def cut(self, *bonds: int) -> tuple["Fragment", ...]:
        """Return the pieces, N-terminal first. A bond is named by the number of residues before it."""
        ends = sorted({self.start, *bonds, self.end})
        return tuple(Fragment(self.substrate, start, end) for start, end in pairwise(ends))

    def holds(self, other: "Fragment") -> bool:
        return (
            self != other and self.substrate == other.substrate and self.start <= other.start and other.end <= self.end
        )


def fasta_path(text: str) -> Path | None:
    try:
        return Path(text) if Path(text).is_file() else None
    except OSError:  # a sequence too long to be a file's name
        return None


def parse_substrates(given: Sequence[str]) -> list[Peptide]:
    """Each is a sequence, several with commas between, or the path of a FASTA file."""
    substrates = {}
    for text in sorted({sequence for one in given for sequence in _sequences(one)}):
        peptide = parse_peptide(text.upper() if text.isalpha() else text)
        if peptide is None or not 2 <= len(peptide.residues) <= LONGEST_SUBSTRATE:
            raise InputError(
                f"--substrate {text[:60]!r} is neither a file nor a sequence of 2 to {LONGEST_SUBSTRATE} amino acids. "
                "Use one-letter code, with modifications in brackets: C[+57.021]."
            )
        substrates[peptide.name(0, len(peptide.residues))] = peptide
    if not substrates:
        raise InputError("--substrate gives no sequence.")
    return list(substrates.values())


def whole(substrates: Sequence[Peptide]) -> list[Fragment]:
    return [Fragment(index, 0, len(peptide.residues)) for index, peptide in enumerate(substrates)]


def _sequences(text: str) -> Iterator[str]:
    if path := fasta_path(text):
        records = re.split(r"(?m)^[>;].*$", as_text(read_bytes(path), path.name).read())
        yield from filter(None, ("".join(record.split()).rstrip("*") for record in records))
    else:
        yield from filter(None, (part.strip() for part in re.split(r",(?![^\[]*\])", text)))
