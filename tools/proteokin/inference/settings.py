"""Settings that several tools share."""

from dataclasses import dataclass
from typing import Literal

from proteokin.formats.designs import DESIGNS, DesignName
from proteokin.runtime.errors import InputError
from proteokin.runtime.settings import Settings, setting


@dataclass(frozen=True, kw_only=True)
class DesignSettings(Settings):
    design: DesignName | None = setting(
        None,
        "The kind of experiment, which sets the kinetics and the label's residues. Name it once: the tables carry it "
        "to later tools. [default: that of the input, else infusion]",
    )


@dataclass(frozen=True, kw_only=True)
class LabellingSettings(Settings):
    labelling_hours: float = setting(
        9.0, "How long the tracer was given, from time 0; inf if it never stopped.", above=0, infinite=True
    )
    outlier_distance: float = setting(
        0.5, "A point is an outlier this far from the curve, as a share of the curve's height.", above=0, infinite=True
    )
    outlier_rounds: int = setting(
        4, "How often outliers may be called anew after refitting. The published procedure calls them once.", at_least=1
    )


@dataclass(frozen=True, kw_only=True)
class KineticSettings(LabellingSettings):
    delay: float | Literal["fit"] = setting(
        0.0, "Hours before label can appear in the sample, as in lumbar CSF.", at_least=0, metavar="HOURS|fit"
    )
    kinetics: Literal["two-compartment", "one-pool", "two-rate"] = setting(
        "two-compartment",
        "two-compartment: precursor and protein share a rate, as published. one-pool: the precursor is there at once. "
        "two-rate: it has its own rate. A --precursor table replaces all three.",
    )
    precursor_rate: float | None = setting(
        None, "For two-rate, per hour. [default: estimated for each subject from many proteins]", above=0
    )
    doubling_hours: float | None = setting(None, "The cells' doubling time, to take growth out of the rate.", above=0)
    plateau: float | Literal["auto", "fit", "precursor"] = setting(
        "auto",
        "Fix the RIA that all proteins tend to; precursor takes it from that table. auto fits it unless there are "
        "only two times after 0.",
        above=0,
        at_most=1,
        metavar="RIA|auto|fit|precursor",
    )
    shift: Literal["auto", "fit", "none"] = setting(
        "auto", "Fit a vertical shift. auto does, unless the label only rises and there are under four times after 0."
    )


@dataclass(frozen=True, kw_only=True)
class PoolingSettings(KineticSettings):
    pooling: Literal["peptide", "aligned"] = setting(
        "peptide",
        "peptide: each has its own shift, and intervals widen if they disagree. "
        "aligned: all are laid on the strongest and pooled, as published.",
    )
    shift_sd: float = setting(0.045, "Prior standard deviation of the vertical shift of the RIAs.", above=0)


@dataclass(frozen=True, kw_only=True)
class SamplerSettings(Settings):
    chains: int = setting(4, "Markov chains for each fit.", at_least=2, at_most=64)
    tune: int = setting(300, "Warm-up steps of each chain. fit-multifluid doubles them.", at_least=10, at_most=100_000)
    draws: int = setting(750, "Draws kept from each chain. fit-multifluid doubles them.", at_least=10, at_most=100_000)
    retries: int = setting(
        2, "How often a poor fit is sampled again, longer and more carefully.", at_least=0, at_most=5
    )


@dataclass(frozen=True, kw_only=True)
class ComparisonSettings(Settings):
    reference_group: str | None = setting(
        None, "The group that the others are compared with. [default: one named like a control, else the first]"
    )


@dataclass(frozen=True, kw_only=True)
class HeavySettings(DesignSettings):
    label_residue: str | None = setting(
        None, "The tracer's amino acids, in one-letter code: L, K, KR. [default: by --design]", metavar="LETTERS"
    )

    @property
    def residues(self) -> str:
        """The tracer's amino acids, as given or as the design has them."""
        given = self.label_residue
        return DESIGNS[self.design or "infusion"].label_residue if given is None else given.upper()

    def __post_init__(self) -> None:
        super().__post_init__()
        letters = self.residues
        # 'Lys' and 'Arg' would pass as three residues each.
        if not 1 <= len(letters) <= 2 or not set(letters) <= set("ACDEFGHIKLMNPQRSTVWY"):
            raise InputError(
                f"--label-residue must be one or two amino acids in one-letter code, such as L or KR, "
                f"but is {self.label_residue!r}."
            )
