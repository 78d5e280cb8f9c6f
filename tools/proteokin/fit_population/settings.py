"""Settings of `fit-population`."""

from dataclasses import dataclass
from typing import Literal

from proteokin.inference.settings import ComparisonSettings, PoolingSettings, SamplerSettings
from proteokin.runtime.settings import setting


@dataclass(frozen=True, kw_only=True)
class PopulationSettings(SamplerSettings, ComparisonSettings, PoolingSettings):
    prior: Literal["weak", "vague", "informative"] = setting(
        "weak", "weak lets the data set the spread between subjects. vague and informative are the published priors."
    )
    heavy_tails: bool = setting(False, "Allow for an extreme subject: flag it, and describe the others.")
    noise_level: Literal["auto", "own", "shared"] = setting(
        "auto",
        "Whether each subject has its own noise level, or all share one as published. auto: own with --prior weak.",
    )
    min_subjects: int = setting(2, "Subjects that a protein needs in a group.", at_least=2)
    save_draws: bool = setting(False, "Write the posterior draws to draws.nc, which ArviZ opens.")
