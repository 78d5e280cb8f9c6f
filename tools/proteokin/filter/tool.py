"""`filter` as a function."""

from collections import Counter
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from proteokin.filter.design import Design
from proteokin.filter.rules import MEASURES, RULES, dropped, judge, rate_outliers
from proteokin.filter.settings import FilterSettings
from proteokin.formats.ria import PRECURSOR_RATE, parse_ria
from proteokin.formats.schemas import OBSERVATION
from proteokin.formats.sequences import shared_between_proteins
from proteokin.formats.tables import Name, table_of
from proteokin.inference.kinetics import Models, models_of
from proteokin.inference.series import Series, split_series
from proteokin.models.arrays import Mask
from proteokin.runtime.errors import count_of
from proteokin.runtime.progress import say
from proteokin.runtime.status import FAILED, OK, Unfit, summarise
from proteokin.runtime.workers import map_items

_MOST_DESIGNS_NAMED = 3


@dataclass(frozen=True)
class FilterResult:
    ria: pd.DataFrame
    observations: pd.DataFrame
    funnel: pd.DataFrame


def filter_observations(
    ria: pd.DataFrame, settings: FilterSettings | None = None, *, precursor: pd.DataFrame | None = None
) -> FilterResult:
    """Keep the observations that can carry a fit, and mark their outliers."""
    settings = settings or FilterSettings()
    ria = parse_ria(ria)
    ria["shared"] |= shared_between_proteins(ria["protein"], ria["peptide"])
    by_observation = ria.assign(total=ria["light"] + ria["heavy"]).groupby(OBSERVATION)
    intensities = by_observation["total"].median().mask(by_observation["heavy"].max() == 0, 0.0)
    units = list(split_series(ria, OBSERVATION))
    items = [(name, series, intensity) for (name, series), intensity in zip(units, intensities, strict=True)]
    models = models_of(ria, settings, precursor)
    work = partial(_judge_item, models=models, designs=_designs(ria, settings), settings=settings)
    judged = map_items(work, items, settings.threads, "Filtering")

    rows = {name: measures for (name, _), (measures, _) in zip(units, judged, strict=True)}
    observations = table_of(rows, OBSERVATION, [*MEASURES, "status", "rule", "reason"])
    observations.insert(len(OBSERVATION), "group", by_observation["group"].first().to_numpy())
    if settings.unique_peptides:
        _drop(observations, by_observation["shared"].any().to_numpy(), "unique_peptides")
    _drop(observations, _rate_outliers(observations, settings), "rate_boxplot")
    observations["status"] = np.where(observations["rule"] == "", OK, FAILED)

    kept, outlier = np.zeros(len(ria), dtype=bool), np.zeros(len(ria), dtype=bool)
    for (_, series), (_, called), status in zip(units, judged, observations["status"], strict=True):
        kept[series.row], outlier[series.row] = status == OK, called
    filtered = ria.assign(outlier=outlier)[kept].reset_index(drop=True)
    # The fitting tools may see only a shard, so the rate that was estimated from all proteins goes with the points.
    filtered[PRECURSOR_RATE] = [
        models.precursor_rate(course) for course in zip(filtered["subject"], filtered["fluid"], strict=True)
    ]
    filtered = filtered if settings.kinetics == "two-rate" else filtered.drop(columns=PRECURSOR_RATE)
    funnel = _funnel(observations, _skipped_rules(ria, observations, settings))
    remedy = "Check the times, their unit and --labelling-hours, or loosen a threshold (proteokin filter --help)."
    summarise(observations["status"], observations["reason"], "observation", remedy)
    return FilterResult(filtered, observations, funnel)


def _judge_item(
    item: tuple[Name, Series, float], models: Models, designs: dict[Name, Design], settings: FilterSettings
) -> tuple[dict[str, Any], Mask]:
    name, series, intensity = item
    try:
        series, model = models.prepared((name[-2], name[-1]), series)
    except Unfit as reason:
        return {"rule": "missing_time_points", "reason": str(reason)}, series.flagged
    return judge(series, intensity, model, designs[name[-2:]], settings)


def _designs(ria: pd.DataFrame, settings: FilterSettings) -> dict[Name, Design]:
    by_subject = ria.groupby(["subject", "fluid"])["time_h"]
    designs = {name: Design.of(np.unique(times), settings) for name, times in by_subject}
    for design, count in Counter(map(str, designs.values())).most_common(_MOST_DESIGNS_NAMED):
        say(f"An observation needs {design} (in {count} of {count_of(len(designs), 'time course')}).")
    return designs


def _drop(observations: pd.DataFrame, marked: Mask, rule: str) -> None:
    verdict = dropped(rule)
    observations.loc[marked & (observations["rule"] == ""), list(verdict)] = list(verdict.values())


def _rate_outliers(observations: pd.DataFrame, settings: FilterSettings) -> Mask:
    marked = np.zeros(len(observations), dtype=bool)
    passed = (observations["rule"] == "").to_numpy()
    k_c, errors = observations["k_c_per_h"].to_numpy(), observations["se_log_k_c"].to_numpy()
    for members in observations.groupby(["protein", "subject", "fluid"]).indices.values():
        rows = members[passed[members]]
        marked[rows] = rate_outliers(k_c[rows], errors[rows], settings)
    return marked


def _skipped_rules(ria: pd.DataFrame, observations: pd.DataFrame, settings: FilterSettings) -> dict[str, str]:
    skipped = {}
    if observations["intensity"].isna().all():
        skipped["intensity"] = "the table has no light and heavy areas"
    if observations["loess_share"].isna().all() and observations["k_c_per_h"].notna().any():
        skipped["loess_band"] = "there are too few times for a local regression"
    if observations["spearman"].isna().all() and observations["k_c_per_h"].notna().any():
        skipped["spearman"] = "there are too few points for a rank correlation"
    if (ria["peptide"] == "").all():
        skipped |= dict.fromkeys(["unique_peptides", "rate_boxplot"], "the table has no peptide column")
    elif not settings.unique_peptides:
        skipped["unique_peptides"] = "it was turned off"
    for rule, reason in skipped.items():
        say(f"The rule {rule} was skipped: {reason}.")
    return skipped


def _funnel(observations: pd.DataFrame, skipped: dict[str, str]) -> pd.DataFrame:
    """Count what each rule removes, and what is left after it."""
    steps: list[dict[str, Any]] = []
    for rule in ["input", *RULES]:
        if rule == "too_many_outliers":
            points = int(observations["outliers"].sum())
            note = f"{count_of(points, 'point')} marked as outliers, and all points at time 0"
            steps.append(steps[-1] | {"rule": "outliers", "removed": 0, "points_marked": points, "note": note})
        removed = observations["rule"] == rule
        observations = observations[~removed]
        steps.append(
            {
                "rule": rule,
                "removed": int(removed.sum()),
                "observations": len(observations),
                "proteins": observations["protein"].nunique(),
                "points_marked": 0,
                "note": f"skipped: {skipped[rule]}" if rule in skipped else RULES.get(rule, ""),
            }
        )
    return pd.DataFrame(steps)
