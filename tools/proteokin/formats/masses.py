"""Masses and isotope patterns of peptides, from pyOpenMS."""

import re
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from proteokin.formats.sequences import split_modifications
from proteokin.runtime.errors import InputError

PROTON, WATER, ISOTOPE_STEP = 1.007276467, 18.010564684, 1.003354838
_ISOTOPES = 24
# Skyline rounds a modification's mass to a whole number or one decimal. These are what such numbers usually mean.
_USUAL_SHIFTS = (57.021464, 15.994915, 79.966331, 42.010565, 0.984016, -0.984016, -17.026549, -18.010565, 14.01565)


@dataclass(frozen=True)
class Peptide:
    residues: str
    masses: tuple[float, ...]  # of each residue, with its modification; the ends' count with the first and last
    modifications: tuple[str, ...]  # of each residue, as it was written, in brackets

    @property
    def mass(self) -> float:
        return sum(self.masses) + WATER

    def name(self, start: int, end: int) -> str:
        return "".join(map(str.__add__, self.residues[start:end], self.modifications[start:end]))


def parse_peptide(text: str) -> Peptide | None:
    """Return None for text that is no sequence. Raise InputError for a modification that is not known."""
    residues, modifications = split_modifications(text)
    unbracketed = re.sub(r"\[[^]]*\]|\{[^}]*\}|\((?:[^()]|\([^()]*\))*\)", "", text)
    if not re.fullmatch(r"[_.n-]*[ACDEFGHIKLMNPQRSTVWYU]+[_.-]*", unbracketed):
        return None
    masses, written = [_residue(letter).getMonoWeight(_internal()) for letter in residues], [""] * len(residues)
    for position, name in sorted(modifications):
        masses[max(position - 1, 0)] += _shift(name, text)
        written[max(position - 1, 0)] += f"[{name}]"
    return Peptide(residues, tuple(masses), tuple(written))


def atoms(residues: str) -> dict[str, int]:
    """Return the composition of the unmodified peptide."""
    total = {"H": 2, "O": 1}
    for letter in residues:
        for element, count in residue_atoms(letter).items():
            total[element] = total.get(element, 0) + count
    return total


@cache
def residue_atoms(letter: str) -> dict[str, int]:
    composition = _residue(letter).getFormula(_internal()).getElementalComposition()
    return {name.decode() if isinstance(name, bytes) else name: count for name, count in composition.items()}


def isotope_pattern(composition: dict[str, int] | float) -> NDArray[np.float64]:
    """Return the share of each isotope peak, for a composition, or for an average peptide of a mass."""
    import pyopenms

    generator = pyopenms.CoarseIsotopePatternGenerator(_ISOTOPES)
    if isinstance(composition, dict):
        formula = "".join(f"{element}{count}" for element, count in composition.items() if count > 0)
        distribution = pyopenms.EmpiricalFormula(formula).getIsotopeDistribution(generator)
    else:
        distribution = generator.estimateFromPeptideWeight(composition)
    shares = [peak.getIntensity() for peak in distribution.getContainer()]
    return np.pad(shares, (0, _ISOTOPES - len(shares)))


@cache
def _residue(letter: str) -> Any:
    import pyopenms

    return pyopenms.ResidueDB().getResidue(letter)


def _internal() -> Any:
    import pyopenms

    return pyopenms.Residue.ResidueType.Internal


def _shift(name: str, peptide: str) -> float:
    if re.fullmatch(r"[+-]\d+([.,]\d*)?", name):
        value, decimals = float(name.replace(",", ".")), len(re.split("[.,]", name + ".")[1])
        return next((usual for usual in _USUAL_SHIFTS if round(usual, decimals) == value), value)
    shift = _named_shift(re.sub(r"(?i)^unimod", "UniMod", re.sub(r" \([^()]*\)$", "", name)))
    if shift is None:
        raise InputError(
            f"The modification {name!r} in {peptide!r} is not known. "
            "Write its Unimod name, as in M[Oxidation], or its signed mass, as in M[+15.9949]."
        )
    return shift


@cache
def _named_shift(name: str) -> float | None:
    import pyopenms

    try:
        return float(pyopenms.ModificationsDB().getModification(name).getDiffMonoMass())
    except RuntimeError:
        return None
