"""Settings of `ingest`."""

from dataclasses import dataclass
from typing import Literal

from proteokin.inference.settings import HeavySettings
from proteokin.runtime.settings import setting


@dataclass(frozen=True, kw_only=True)
class IngestSettings(HeavySettings):
    heavy: Literal["tracer", "standard"] = setting(
        "tracer", "What the heavy signal is: a tracer taken up over time, or a spiked standard (or absent)."
    )
    shared_peptides: Literal["mark", "drop"] = setting(
        "mark", "Peptides listed under several proteins: mark them, for later tools to set aside, or drop them now."
    )
    truncated_peaks: Literal["mark", "use"] = setting(
        "mark", "Peaks cut by the end of acquisition: mark them, so that nothing is computed from them, or use them."
    )
