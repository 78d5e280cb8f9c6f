"""`fit-individual` as a function."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from proteokin.fit_individual.protein import CURVE_COLUMNS, POINT_COLUMNS, ProteinFit, fit_protein, methods_of
from proteokin.fit_individual.settings import IndividualSettings
from proteokin.formats.ria import PRECURSOR_RATE, group_of_each, parse_ria
from proteokin.formats.schemas import OBSERVATION, with_intervals
from proteokin.formats.shards import shard_of
from proteokin.formats.tables import Name, stacked, table_of
from proteokin.formats.verdicts import filtered_out
from proteokin.inference.kinetics import Models, models_of
from proteokin.inference.priors import Priors, learn_priors
from proteokin.inference.series import Series, split_series
from proteokin.models.arrays import Array
from proteokin.runtime.status import failure, summarise
from proteokin.runtime.workers import map_items

_UNIT = ["protein", "subject", "fluid"]


@dataclass(frozen=True)
class IndividualResult:
    individual: pd.DataFrame
    points: pd.DataFrame
    curves: pd.DataFrame


def fit_individual_turnover(
    ria: pd.DataFrame,
    settings: IndividualSettings | None = None,
    *,
    prior_from: pd.DataFrame | None = None,
    verdicts: pd.DataFrame | None = None,
    precursor: pd.DataFrame | None = None,
) -> IndividualResult:
    """Fit each protein in each subject and fluid.

    `prior_from` is an earlier `individual` table. With `verdicts`, the filter's `observations` table, the
    proteins that it dropped get a row too. `precursor` is a measured curve of the precursor's enrichment.
    """
    settings = settings or IndividualSettings()
    shard, ria = shard_of(ria), parse_ria(ria)
    priors = learn_priors(prior_from, sorted(ria["fluid"].unique()))
    units = list(split_series(ria, _UNIT))
    models = models_of(ria, settings, precursor, bool(shard))
    fits = map_items(
        partial(_fit_unit, models=models, priors=priors, settings=settings), units, settings.threads, "Fitting"
    )

    lost = filtered_out(verdicts, _UNIT, ria, shard)
    rows = {(*name, method): failure(reason) for name, reason in lost.items() for method in methods_of(settings)}
    curves: dict[Name, Array] = {}
    for (name, _), fit in zip(units, fits, strict=True):
        rows |= {(*name, method): row for method, row in fit.rows.items()}
        curves |= {(*name, method): curve for method, curve in fit.curves.items()}
    individual = table_of(rows, [*_UNIT, "method"], _columns(settings))
    group = group_of_each(ria, verdicts)
    individual.insert(
        4, "group", [group[course] for course in zip(individual["subject"], individual["fluid"], strict=True)]
    )
    first = individual[individual["method"] == methods_of(settings)[0]]
    summarise(
        first["status"], first["reason"], "fit", "Check the times, their unit, and --labelling-hours.", bool(shard)
    )

    points = ria.loc[np.concatenate([series.row for _, series in units]), [*OBSERVATION, "run", "time_h", "ria"]]
    points[POINT_COLUMNS] = np.vstack([fit.points for fit in fits])
    points = points.astype({"outlier": bool}).sort_index().reset_index(drop=True)
    return IndividualResult(individual, points, stacked(curves, [*_UNIT, "method"], CURVE_COLUMNS))


def _fit_unit(
    unit: tuple[tuple[str, ...], Series], models: Models, priors: dict[str, Priors], settings: IndividualSettings
) -> ProteinFit:
    name, series = unit
    return fit_protein(name, series, models, priors[name[2]], settings)


def _columns(settings: IndividualSettings) -> list[str]:
    delay = ["delay_h"] if settings.delay != 0 else []
    return [
        *with_intervals("k_c_per_h", "lambda", "half_life_h", "shift", *delay),
        *[PRECURSOR_RATE] * (settings.kinetics == "two-rate"),
        *["r_squared", "peptide_sd_log_k_c", "label_sites", "observations", "points", "outliers", "status", "reason"],
    ]
