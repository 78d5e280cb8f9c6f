"""Which of the later tools a study has the data for."""

from dataclasses import dataclass

import pandas as pd

from proteokin.fit_multifluid.settings import MultifluidSettings
from proteokin.fit_population.settings import PopulationSettings
from proteokin.formats.ria import fluid_named
from proteokin.runtime.errors import listing
from proteokin.runtime.progress import say
from proteokin.runtime.settings import Settings, setting


@dataclass(frozen=True, kw_only=True)
class TurnoverStages(Settings):
    population: bool = setting(True, "Run fit-population where there are enough subjects.")
    multifluid: bool = setting(True, "Run fit-multifluid where there are both plasma and CSF.")


def has_cohort(fitted: pd.DataFrame, settings: PopulationSettings) -> bool:
    """`fitted` holds the rows of individual.tsv that have a result."""
    largest = fitted.groupby(["protein", "fluid", "group"])["subject"].nunique().max()
    if largest < settings.min_subjects:
        say(f"fit-population was not run: no protein has {settings.min_subjects} subjects in one group.")
    return bool(largest >= settings.min_subjects)


def has_paired_fluids(fitted: pd.DataFrame, settings: MultifluidSettings) -> bool:
    fluids = sorted(set(fitted["fluid"]))
    both = fitted[fitted["fluid"].isin([fluid_named(name, fluids) for name in (settings.plasma, settings.csf)])]
    paired = both[both["observations"].astype(float) >= settings.min_observations].groupby(["protein", "subject"])
    found = bool((paired["fluid"].nunique() == 2).any())
    if len(fluids) > 1 and not found:
        say(
            f"fit-multifluid was not run: no protein has both {settings.plasma!r} and {settings.csf!r} in one subject. "
            f"The fluids are {listing(fluids)}; name them with --plasma and --csf."
        )
    return found


def has_light_areas(transitions: pd.DataFrame) -> bool:
    """Blanks alone are quantified well enough, but leave nothing to summarise."""
    return bool((~transitions.loc[transitions["label"] == "light", "area"].isin(["", "0"])).any())
