"""Peptide sequences with modifications, as Skyline, Unimod and ProForma write them."""

import re

import pandas as pd

_OPENERS, _CLOSERS = "[({", "])}"
_SEQUENCE = re.compile(r"[_.n]?(\[[^]]*\]-?)?([A-Z](\[[^]]*\]|\([^)]*\)+|\{[^}]*\})*){3,}(?![A-Za-z0-9])")
_NAMED_LABEL = re.compile(r"label|13c|15n|2h\(|heavy|unimod:(188|259|267|268|481|695|897|99[4-7])$", re.IGNORECASE)
# Isotope labels add 1 to 11 Da to a residue. Only deamidation is as light, and the light peptide has it too.
_LABEL_MASS = re.compile(r"\+?([1-9]|10|11)([.,]\d*)?")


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
    return (
        heavy_residues == light_residues
        and on_light <= on_heavy
        and all(_NAMED_LABEL.search(name) or _LABEL_MASS.fullmatch(name) for _, name in on_heavy - on_light)
    )


def shared_between_proteins(proteins: pd.Series, peptides: pd.Series) -> pd.Series:
    """Mark the rows whose sequence stands under several proteins. Rows without a protein do not count."""
    # A mere label ('pep1', 'A') is often reused from protein to protein, and is no evidence of sharing.
    sequences = {name: bare_sequence(name) for name in peptides.unique() if _SEQUENCE.match(name)}
    codes = dict(zip(sequences, pd.factorize(pd.Series(sequences.values(), dtype=object))[0], strict=True))
    return proteins.groupby(peptides.map(codes).astype(float)).transform("nunique") > 1
