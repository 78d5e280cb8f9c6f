"""`fit-population` as a function."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from proteokin.fit_population.cohort import fit_cohort
from proteokin.fit_population.hierarchy import compiled_model
from proteokin.fit_population.settings import PopulationSettings
from proteokin.fit_population.subjects import prepare_subjects
from proteokin.formats.ria import group_of_each, parse_ria
from proteokin.formats.schemas import with_intervals
from proteokin.formats.shards import shard_of
from proteokin.formats.tables import Name, add_rows, gathered, with_interval
from proteokin.formats.verdicts import filtered_out
from proteokin.inference.comparison import q_values, reference_group
from proteokin.inference.kinetics import Models, models_of
from proteokin.inference.priors import Priors, learn_priors
from proteokin.inference.sampling.chains import DIAGNOSTICS, summary
from proteokin.inference.series import Series, split_series
from proteokin.models.arrays import Array
from proteokin.runtime.resume import Checkpoints, Tables, map_resumably
from proteokin.runtime.status import OK, Unfit, failure, summarise, verdict

_COHORT = ["protein", "fluid", "group"]
_RATES = with_intervals("k_c_per_h", "lambda", "half_life_h")
_VERDICT = ["status", "reason"]


@dataclass(frozen=True)
class PopulationResult:
    population: pd.DataFrame
    subjects: pd.DataFrame
    curves: pd.DataFrame
    comparison: pd.DataFrame
    regions: pd.DataFrame
    predictions: pd.DataFrame
    draws: pd.DataFrame | None  # with `save_draws`; `subject` is '' for the population's own


@dataclass(frozen=True)
class _Protein:
    """One protein in one fluid. Each subject has its points, or the reason why it has none."""

    name: Name
    series: dict[str, Series]
    lost: dict[str, str]
    groups: dict[str, str]

    def fingerprint(self) -> bytes:
        return repr((self.name, self.lost, self.groups)).encode() + b"".join(map(bytes, self.series.values()))


def fit_population_turnover(
    ria: pd.DataFrame,
    settings: PopulationSettings | None = None,
    *,
    prior_from: pd.DataFrame | None = None,
    verdicts: pd.DataFrame | None = None,
    precursor: pd.DataFrame | None = None,
    checkpoints: Path | None = None,
) -> PopulationResult:
    """Fit the population model to each protein, fluid and group, and compare the groups.

    `prior_from`, `verdicts` and `precursor` are as for `fit_individual_turnover`. Finished proteins are kept in
    the folder `checkpoints`, and a later call with the same data and settings takes them from there.
    """
    settings = settings or PopulationSettings()
    shard, ria = shard_of(ria), parse_ria(ria)
    proteins = _proteins(ria, verdicts, shard)
    groups = sorted({group for protein in proteins for group in protein.groups.values()})
    reference = reference_group(groups, settings.reference_group, bool(shard))
    priors = learn_priors(prior_from, sorted({protein.name[1] for protein in proteins}))

    models = models_of(ria, settings, precursor, bool(shard))

    def prepare() -> None:
        if any(len(protein.series) >= settings.min_subjects for protein in proteins):
            compiled_model(settings.prior != "weak", settings.heavy_tails)

    outcomes = map_resumably(
        partial(_fit_protein, models=models, priors=priors, reference=reference, settings=settings),
        proteins,
        _Protein.fingerprint,
        Checkpoints(
            checkpoints, asdict(settings) | {"models": models.kinetics, "priors": priors, "reference": reference}
        ),
        prepare,
        settings.threads,
    )
    result = _result(outcomes, proteins, ria, settings)
    remedy = "A population needs a 'subject' column with two or more subjects. For one subject, use fit-individual."
    summarise(result.population["status"], result.population["reason"], "population fit", remedy, partial=bool(shard))
    return result


def _proteins(ria: pd.DataFrame, verdicts: pd.DataFrame | None, shard: str | None) -> list[_Protein]:
    unit = ["protein", "fluid", "subject"]
    series: dict[Name, dict[str, Series]] = defaultdict(dict)
    lost: dict[Name, dict[str, str]] = defaultdict(dict)
    for name, points in split_series(ria, unit):
        series[name[:2]][name[2]] = points
    for name, reason in filtered_out(verdicts, unit, ria, shard).items():
        lost[name[:2]][name[2]] = reason
    group = group_of_each(ria, verdicts)
    return [
        _Protein(
            name, series[name], lost[name], {one: group[one, name[1]] for one in sorted({*series[name], *lost[name]})}
        )
        for name in sorted({*series, *lost})
    ]


def _fit_protein(
    protein: _Protein, models: Models, priors: Mapping[str, Priors], reference: str, settings: PopulationSettings
) -> Tables:
    tables: Tables = {}
    subjects, left_out = prepare_subjects(protein.series, protein.name[1], models, settings)
    reasons = protein.lost | {subject: str(reason) for subject, reason in left_out.items()}
    log_k: dict[str, Array] = {}
    for group in sorted(set(protein.groups.values())):
        name = dict(zip(_COHORT, [*protein.name, group], strict=True))
        members = [subject for subject, own in protein.groups.items() if own == group]
        cohort = [subjects[member] for member in members if member in subjects]
        try:
            if len(cohort) < settings.min_subjects:
                raise Unfit(
                    f"too few subjects ({len(cohort)} with a usable curve, and {settings.min_subjects} are needed)"
                )
            log_k[group] = fit_cohort(tables, name, cohort, priors[name["fluid"]], settings)
        except Unfit as reason:
            add_rows(tables, "population", **name, subjects=len(cohort), **failure(reason))
            reasons |= {subject.name: str(reason) for subject in cohort}
        for member in filter(reasons.__contains__, members):
            add_rows(tables, "subjects", **name, subject=member, **failure(reasons[member]))
    _compare(tables, protein, log_k, reference)
    return tables


def _compare(tables: Tables, protein: _Protein, log_k: Mapping[str, Array], reference: str) -> None:
    fits = pd.DataFrame(tables["population"]).set_index("group")
    for group in sorted(set(protein.groups.values()) - {reference, ""}):
        name = dict(zip([*_COHORT, "reference"], [*protein.name, group, reference], strict=True))
        if lacking := [one for one in (group, reference) if one not in log_k]:
            add_rows(tables, "comparison", **name, **failure(f"one of the two groups has no fit ({lacking[0]!r})"))
            continue
        # The groups are sampled apart, so any pairing of their draws is a draw of the difference.
        length = max(len(log_k[group]), len(log_k[reference]))
        first, second = np.resize(log_k[group], length), np.resize(log_k[reference], length)
        difference = summary(np.concatenate([first - np.roll(second, turn * length // 8) for turn in range(8)]))
        # Draws cannot resolve the far tail, so the p-value is that of the t distribution with the same interval.
        degrees = fits.loc[[group, reference], "subjects"].sum() - 2
        scale = abs(difference[1 if difference[0] > 0 else 2] - difference[0]) / stdtrit(degrees, 0.975)
        doubtful = (fits.loc[[group, reference], "status"] != OK).any()
        add_rows(
            tables,
            "comparison",
            **name,
            **with_interval("k_c_ratio", np.exp(difference)),
            p_value=2 * stdtr(degrees, -abs(difference[0]) / scale),
            **verdict(["a group's fit has a warning: see population.tsv"] * bool(doubtful)),
        )


def _result(
    outcomes: list[Tables], proteins: list[_Protein], ria: pd.DataFrame, settings: PopulationSettings
) -> PopulationResult:
    def table(name: str, keys: list[str], *columns: str) -> pd.DataFrame:
        return gathered(outcomes, name, [*_COHORT, *keys, *columns], [*_COHORT, *keys])

    spreads = ["sd_log_k_c", "sd_log_lambda", "correlation"]
    comparison = table("comparison", ["reference"], *with_intervals("k_c_ratio"), "p_value", *_VERDICT)
    comparison.insert(len(comparison.columns) - 2, "q_value", q_values(comparison["p_value"].to_numpy()))
    delay = ["delay_h"] if settings.delay != 0 else []
    own = [*delay, "own_k_c_per_h", "shrinkage", "extreme_probability", "points"]

    predicted = ["ria_aligned", "population_prediction", "individual_prediction", "weighted_residual"]
    predictions = table("predictions", ["subject"], "row", *predicted)
    # Rows are counted within a subject, so that a checkpoint does not depend on the other proteins.
    first = {
        (*one.name, subject): points.row[0] for one in proteins for subject, points in one.series.items() if points
    }
    offsets = [first[key] for key in predictions[["protein", "fluid", "subject"]].itertuples(index=False, name=None)]
    points = ria.loc[
        predictions.pop("row").astype(int) + offsets, ["peptide", "charge", "fraction", "run", "time_h", "ria"]
    ]
    predictions = pd.concat([predictions.iloc[:, :4], points.reset_index(drop=True), predictions[predicted]], axis=1)
    return PopulationResult(
        population=table("population", [], *_RATES, *with_intervals(*spreads), "subjects", *DIAGNOSTICS, *_VERDICT),
        subjects=table("subjects", ["subject"], *_RATES, *own, *_VERDICT),
        curves=table("curves", ["subject"], "kind", "time_h", *with_intervals("ria")),
        comparison=comparison,
        regions=table("regions", [], "level", "lambda", "k_c_per_h"),
        predictions=predictions,
        draws=table("draws", ["subject"], "chain", "k_c_per_h", "lambda", *spreads) if settings.save_draws else None,
    )
