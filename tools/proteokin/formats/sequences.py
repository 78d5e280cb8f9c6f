"""Peptide sequences with modifications, as Skyline, Unimod and ProForma write them."""

import re
from collections import defaultdict

import pandas as pd

_OPENERS, _CLOSERS = "[({", "])}"
_SEQUENCE = re.compile(r"[_.n]?(\[[^]]*\]-?)?([A-Z](\[[^]]*\]|\([^)]*\)+|\{[^}]*\})*){3,}(?![A-Za-z0-9])")
_NAMED_LABEL = re.compile(
    r"label|13c|15n|2h\(|heavy"
    r"|unimod:(18[48]|193|25[89]|26[2789]|481|69[56]|772|862|897|944|99[4-7]|1266|129[6-9]|1300|140[23]|1787|2088)$"
    r"|^(\+0\d|\+\da|10a|d0[34]|d10|ob[12])$",  # Skyline's three-letter codes
    re.IGNORECASE,
)
_MASS = re.compile(r"[+-]?\d+([.,]\d*)?")
# Isotope labels add 1 to 11 Da to a residue. Only deamidation is as light, and the light peptide has it too.
_LABEL_MASS_DA = (0.99, 12)


def split_modifications(peptide: str) -> tuple[str, frozenset[tuple[int, str]]]:
    """Return the residues, and each modification with the number of residues before it."""
    residues: list[str] = []
    modifications = set()
    depth = start = 0
    for position, character in enumerate(peptide):
        if character in _OPENERS:
            start = position + 1 if depth == 0 else start
            depth += 1
        elif character in _CLOSERS and depth:
            depth -= 1
            if depth == 0:
                modifications.add((len(residues), peptide[start:position]))
        elif depth == 0 and "A" <= character <= "Z":
            residues.append(character)
    return "".join(residues), frozenset(modifications)


def bare_sequence(peptide: str) -> str:
    return split_modifications(peptide)[0]


def is_labelled_form(heavy: str, light: str) -> bool:
    """Tell whether `heavy` is `light` with isotope labels written in."""
    (heavy_residues, on_heavy), (light_residues, on_light) = split_modifications(heavy), split_modifications(light)
    if heavy_residues != light_residues:
        return False
    # Skyline adds up the masses on one residue: a labelled 'C[+57]' is 'C[+58]'.
    gains: dict[int, float] = defaultdict(float)
    for position, name in on_heavy ^ on_light:
        is_heavy = (position, name) in on_heavy
        if is_heavy and _NAMED_LABEL.search(name):
            continue
        if not _MASS.fullmatch(name):
            return False
        gains[position] += float(name.replace(",", ".")) * (1 if is_heavy else -1)
    modified = {position for position, _ in on_heavy}
    lightest, heaviest = _LABEL_MASS_DA
    return all(position in modified and lightest <= gain < heaviest for position, gain in gains.items())


def shared_between_proteins(proteins: pd.Series, peptides: pd.Series) -> pd.Series:
    """Mark the rows whose sequence stands under several proteins. Rows without a protein do not count."""
    # A mere label ('pep1', 'A') is often reused from protein to protein, and is no evidence of sharing.
    sequences = {name: bare_sequence(name) for name in peptides.unique() if _SEQUENCE.match(name)}
    codes = dict(zip(sequences, pd.factorize(pd.Series(sequences.values(), dtype=object))[0], strict=True))
    return proteins.groupby(peptides.map(codes).astype(float)).transform("nunique") > 1
