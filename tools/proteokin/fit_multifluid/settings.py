"""Settings of `fit-multifluid`."""

from dataclasses import dataclass
from typing import Literal

from proteokin.inference.settings import OutlierSettings, SamplerSettings
from proteokin.runtime.errors import InputError
from proteokin.runtime.settings import setting


@dataclass(frozen=True, kw_only=True)
class MultifluidSettings(SamplerSettings, OutlierSettings):
    labelling_hours: float = setting(
        9.0, "How long the tracer was given, from time 0; inf if it never stopped.", above=0, infinite=True
    )
    model: tuple[Literal["simplified", "full", "two-compartment", "two-compartment-delay"], ...] = setting(
        ("simplified",), "The compartment model. Give several to have them ranked."
    )
    plasma: str = setting("plasma", "The name of plasma in the column 'fluid'.", metavar="NAME")
    csf: str = setting("csf", "The name of CSF in the column 'fluid'.", metavar="NAME")
    min_observations: int = setting(1, "Observations that a protein needs in each fluid. As published: 4.", at_least=1)
    rate_prior_sd: float = setting(0.316, "Prior SD of the logarithm of each rate and plateau.", above=0, at_most=5)
    shift_prior_sd: float = setting(0.0141, "Prior SD of each fluid's vertical shift.", above=0)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.model:
            raise InputError("--model needs at least one model.")
        if self.plasma.casefold() == self.csf.casefold():
            raise InputError(f"--plasma and --csf are both {self.csf!r}. Name two different fluids.")
