"""Masses and isotope patterns of peptides, from pyOpenMS."""

import re
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from proteokin.formats.sequences import split_modifications
from proteokin.formats.spectra import quiet_openms
from proteokin.runtime.errors import InputError

PROTON, WATER, ISOTOPE_STEP = 1.007276467, 18.010564684, 1.003354838
_ISOTOPES = 24
# The average residue of Senko et al. 1995.
_AVERAGINE, _AVERAGINE_MASS = {"C": 4.9384, "H": 7.7583, "N": 1.3577, "O": 1.4773, "S": 0.0417}, 111.1254
# Skyline rounds a modification's mass to a whole number or one decimal. These are what such numbers usually mean.
_USUAL_SHIFTS = (
    57.021464, 15.994915, 79.966331, 42.010565, 0.984016, -0.984016, -17.026549, -18.010565, 14.01565,
    31.989829, 39.994915, 43.005814, 45.987721, 58.005479, 71.037114, 114.042927,
    6.020129, 8.014199, 10.008269,
)  # fmt: skip
# The commonest of Skyline's three-letter codes, with their Unimod numbers.
_CODES = {
    "1Ac": 1, "Ami": 2, "CAM": 4, "CRM": 5, "Cmc": 6, "Dea": 7, "Pho": 21, "PPa": 24, "PGE": 27, "PGQ": 28,
    "1Me": 34, "Oxi": 35, "MSH": 39, "SuO": 40, "Frm": 122, "2Ox": 425,
}  # fmt: skip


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
    masses, written = [_residue_mass(letter) for letter in residues], [""] * len(residues)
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
    if not isinstance(composition, dict):
        composition = {element: round(count * composition / _AVERAGINE_MASS) for element, count in _AVERAGINE.items()}
    # OpenMS takes elements in the order of their addresses, so its last digits differ from one run to the next.
    pattern = np.eye(_ISOTOPES)[0]
    for element, count in sorted(composition.items()):
        if count > 0:
            pattern = np.convolve(pattern, _element_pattern(element, count))[:_ISOTOPES]
    return np.asarray(pattern / pattern.sum())


@cache
def _element_pattern(element: str, count: int) -> list[float]:
    import pyopenms

    generator = pyopenms.CoarseIsotopePatternGenerator(_ISOTOPES)
    distribution = pyopenms.EmpiricalFormula(f"{element}{count}").getIsotopeDistribution(generator)
    return [peak.getIntensity() for peak in distribution.getContainer()]


@cache
def _residue_mass(letter: str) -> float:
    return round(float(_residue(letter).getMonoWeight(_internal())), 9)  # for the same reason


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
    name = f"UniMod:{_CODES[name]}" if name in _CODES else name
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
        with quiet_openms():  # it warns of a name that several residues share
            return float(pyopenms.ModificationsDB().getModification(name).getDiffMonoMass())
    except RuntimeError:
        return None
