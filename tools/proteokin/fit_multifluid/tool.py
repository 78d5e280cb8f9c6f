"""`fit-multifluid` as a function."""

from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path

import pandas as pd

from proteokin.fit_multifluid.settings import MultifluidSettings
from proteokin.fit_multifluid.sources import fingerprint
from proteokin.formats.designs import design_of
from proteokin.formats.ria import fluid_named, parse_ria
from proteokin.formats.schemas import with_intervals
from proteokin.formats.shards import shard_of
from proteokin.formats.tables import Name, gathered
from proteokin.formats.verdicts import filtered_out
from proteokin.inference.sampling.chains import DIAGNOSTICS
from proteokin.inference.turnover.points import Points, points_of, split_points
from proteokin.runtime.caches import prepare_caches
from proteokin.runtime.errors import InputError, listing
from proteokin.runtime.resume import Checkpoints, map_resumably
from proteokin.runtime.status import summarise

_FIT = ["protein", "subject", "model"]
_Item = tuple[Name, dict[str, Points] | str]


@dataclass(frozen=True)
class MultifluidResult:
    multifluid: pd.DataFrame
    parameters: pd.DataFrame
    curves: pd.DataFrame
    points: pd.DataFrame


def fit_multifluid_turnover(
    ria: pd.DataFrame,
    settings: MultifluidSettings | None = None,
    *,
    verdicts: pd.DataFrame | None = None,
    checkpoints: Path | None = None,
) -> MultifluidResult:
    """Fit each protein's plasma and CSF curves together, in each subject.

    `verdicts` and `checkpoints` are as for `fit_population_turnover`.
    """
    settings = (settings or MultifluidSettings()).resolved(design_of(ria))
    shard, ria = shard_of(ria), parse_ria(ria)
    items = _items(ria, verdicts, shard, settings)
    prepare_caches(f"multifluid-{fingerprint()}")
    # numba reads where its cache is as it loads.
    from proteokin.fit_multifluid.posterior import compiled_model
    from proteokin.fit_multifluid.protein import fit_protein

    outcomes = map_resumably(
        partial(fit_protein, settings=settings),
        items,
        _fingerprint,
        Checkpoints(checkpoints, asdict(settings)),
        lambda: any(not isinstance(series, str) for _, series in items) and compiled_model(),
        settings.threads,
    )
    quality = [
        f"{measure}_{fluid}" for measure in ("r_squared", "misfit", "observations") for fluid in ("plasma", "csf")
    ]
    ranking = ["rank", "elpd_loo", "elpd_difference", "elpd_difference_se", "pareto_k"]
    verdict = [*DIAGNOSTICS, "status", "reason"]
    narrowing = ["relative_width", "sd_over_prior_sd", "informed", "prior_median"]
    columns = {
        "multifluid": [*with_intervals("cns_share"), *quality, "misfit_least_squares", *ranking, *verdict],
        "parameters": ["parameter", *with_intervals("estimate"), "unit", *narrowing, "least_squares"],
        "curves": ["compartment", "time_h", *with_intervals("ria")],
        "points": ["compartment", "time_h", "ria", "weight"],
    }
    result = MultifluidResult(**{name: gathered(outcomes, name, [*_FIT, *own], _FIT) for name, own in columns.items()})
    remedy = "A protein must be measured in both fluids of one subject. Check the column 'subject'."
    summarise(result.multifluid["status"], result.multifluid["reason"], "plasma and CSF fit", remedy, bool(shard))
    return result


def _items(
    ria: pd.DataFrame, verdicts: pd.DataFrame | None, shard: str | None, settings: MultifluidSettings
) -> list[_Item]:
    unit = ["protein", "subject", "fluid"]
    series = dict(split_points(ria, points_of(ria), unit))
    lost = filtered_out(verdicts, unit, set(ria["protein"]), shard)
    found = sorted({name[2] for name in [*series, *lost]} - {""})
    fluids = []
    for option, given in (("--plasma", settings.plasma), ("--csf", settings.csf)):
        fluids.append(fluid_named(given, found) or given)
        if fluids[-1] not in found and not shard:
            has = (
                f"its fluids are {listing(found)}. Name the right one with {option}"
                if found
                else "it has no column 'fluid'"
            )
            raise InputError(f"The table has no fluid {given!r}: {has}.")

    def paired(name: Name) -> dict[str, Points] | str:
        absent = [fluid for fluid in fluids if (*name, fluid) not in series]
        if filtered := [fluid for fluid in absent if (*name, fluid) in lost]:
            return f"in {filtered[0]}, {lost[*name, filtered[0]]}"
        if len(absent) == 1:
            return f"found in one fluid only: not in {absent[0]}"
        return "found in neither fluid" if absent else {fluid: series[*name, fluid] for fluid in fluids}

    return [(name, paired(name)) for name in sorted({name[:2] for name in [*series, *lost]})]


def _fingerprint(item: _Item) -> bytes:
    name, series = item
    return repr(name).encode() + (
        series.encode() if isinstance(series, str) else b"|".join(map(bytes, series.values()))
    )
