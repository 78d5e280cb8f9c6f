"""Settings of `ingest`."""

from dataclasses import dataclass
from typing import Literal

from proteokin.runtime.errors import InputError
from proteokin.runtime.settings import Settings, setting


@dataclass(frozen=True, kw_only=True)
class IngestSettings(Settings):
    heavy: Literal["tracer", "standard"] = setting(
        "tracer", "What the heavy signal is: a tracer taken up over time, or a spiked standard (or absent)."
    )
    label_residue: str = setting("L", "The tracer's amino acids, in one-letter code: L, K, KR.", metavar="LETTERS")
    shared_peptides: Literal["mark", "drop"] = setting(
        "mark", "Peptides listed under several proteins: mark them, for later tools to set aside, or drop them now."
    )
    truncated_peaks: Literal["mark", "use"] = setting(
        "mark", "Peaks cut by the end of acquisition: mark them, so that nothing is computed from them, or use them."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        letters = self.label_residue.upper()
        # 'Lys' and 'Arg' would pass as three residues each.
        if not 1 <= len(letters) <= 2 or not set(letters) <= set("ACDEFGHIKLMNPQRSTVWY"):
            raise InputError(
                f"--label-residue must be one or two amino acids in one-letter code, such as L or KR, "
                f"but is {self.label_residue!r}."
            )
