"""All that the fit of one protein needs to know of the whole table: the design, the runs, and the study."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from proteokin.formats.studies.ria import PRECURSOR_RATE
from proteokin.formats.studies.verdicts import filtered_out
from proteokin.inference.settings import CovariateSettings, StudyOptions
from proteokin.inference.study.adjustment import adjusted
from proteokin.inference.study.growth import Growth
from proteokin.inference.study.learning import LearnedStudy
from proteokin.inference.study.survey import COVARIATES, WARNING, Survey
from proteokin.inference.study.table import parse_study
from proteokin.inference.turnover.labelling import Labelling
from proteokin.inference.turnover.model import Model, Options, Study
from proteokin.inference.turnover.noise import PUBLISHED_NOISE
from proteokin.inference.turnover.points import COURSE, SEEN, Course, Points, Run, split_points
from proteokin.inference.turnover.protein import model_of
from proteokin.runtime.errors import InputError, count_of, listing
from proteokin.runtime.progress import say

_OF_THE_PRECURSOR = ("plateau", "precursor rate", "slow share", "lag", "enrichment", "precursor")


@dataclass(frozen=True)
class Protein:
    """One protein in one fluid. Each time course has points, or a reason why it has none."""

    name: str
    fluid: str
    points: Points | None
    lost: Mapping[Course, str]

    @property
    def courses(self) -> list[Course]:
        return sorted({*(self.points.courses if self.points else ()), *self.lost})

    def __bytes__(self) -> bytes:
        return repr((self.name, self.fluid, self.lost)).encode() + (bytes(self.points) if self.points else b"")


@dataclass(frozen=True)
class Context:
    labelling: Labelling
    studies: Mapping[str, LearnedStudy]
    precursor_rates: Mapping[str, float]  # each fluid's, as the filter estimated it
    warnings: tuple[str, ...]  # for every fit
    checksum: str  # of all the rest
    growth: Growth
    kept_at_odds: frozenset[Run]  # runs that disagree with the rest, and that the user keeps

    @classmethod
    def of(cls, survey: Survey, settings: StudyOptions, study: pd.DataFrame | None) -> "Context":
        """`study` is fit-study's model.tsv. Without it, the study is learned here."""
        rates = survey.source.distinct(["fluid", PRECURSOR_RATE]).dropna()
        if study is None and survey.source.shard:
            _say_of_a_shard(survey.labelling, has_rate=len(rates) > 0)
        study = survey.learn(settings)[1] if study is None else study
        studies, options = parse_study(study)
        _check(survey, studies, options)
        warnings = [options.get(WARNING)]
        if isinstance(settings, CovariateSettings):
            studies, warning = _with_covariates(survey, studies, options.get(COVARIATES, ""))
            warnings.append(warning)
        at_odds = sorted(run for one in studies.values() for run in one.study.left_out)
        if at_odds:
            runs = f"{count_of(len(at_odds), 'run')} that fit-study found to disagree with the rest"
            runs += f": {listing(map(title_of, at_odds))}."
            say(f"Left out {runs} To keep them, give --no-drop-bad-runs." if settings.drop_bad_runs else f"Kept {runs}")
        if not settings.drop_bad_runs:
            studies = {
                fluid: replace(one, study=replace(one.study, left_out=frozenset())) for fluid, one in studies.items()
            }
        growth = survey.growth(studies)
        return cls(
            survey.labelling_given(options),
            studies,
            rates.groupby("fluid", observed=True)[PRECURSOR_RATE].median().to_dict(),
            tuple(filter(None, warnings)),
            hashlib.sha256(
                pd.util.hash_pandas_object(study).to_numpy().tobytes() + (rates.to_csv() + repr(growth)).encode()
            ).hexdigest(),
            growth,
            frozenset(() if settings.drop_bad_runs else at_odds),
        )

    def run_warnings(self, points: Points) -> list[list[str]]:
        """Return a warning for each time course that rests on a run which disagrees with the rest."""
        kept = [run for run in points.runs if run in self.kept_at_odds]
        return [
            [f"a run that disagrees with the rest was kept ({listing(names)})"] if names else []
            for names in ([title_of(run) for run in kept if run.course == course] for course in points.courses)
        ]

    def model(self, points: Points, options: Options, is_published: bool = False) -> Model:
        """Raise Unfit if no point can be used. The published model takes nothing from the study but its precursor."""
        fluid = points.courses[0].fluid
        study = self.studies[fluid].study
        if is_published:
            place = {one: at for one, at in study.effects.place.items() if one.term in _OF_THE_PRECURSOR}
            variances = {name: one for name, one in study.effects.variances.items() if name in _OF_THE_PRECURSOR}
            study = Study(
                PUBLISHED_NOISE,
                None,
                replace(study.effects, place=place, variances=variances),
                study.runs,
                study.left_out,
            )
            points = replace(points, outlier=points.outlier | (points.side != SEEN))
        return model_of(points, self.labelling, study, options, self.precursor_rates.get(fluid, np.nan))


def protein_batches(survey: Survey, verdicts: pd.DataFrame | None) -> Iterator[tuple[pd.DataFrame, list[Protein]]]:
    """Yield rows of the table and their proteins, in order. Those that the filter dropped take their places too."""
    lost: dict[tuple[str, ...], dict[Course, str]] = defaultdict(dict)
    for (protein, *course), reason in filtered_out(
        verdicts, ["protein", *COURSE], survey.proteins, survey.source.shard
    ).items():
        lost[protein, course[1]][Course(*course)] = reason
    last = survey.proteins[-1]
    for batch in survey.batches():
        found = dict(split_points(batch, survey.points_of(batch)))
        measured = batch[["protein", *COURSE]].drop_duplicates().itertuples(index=False)
        absent = {
            key: lost.pop(key) for key in list(lost) if (end := batch["protein"].iloc[-1]) >= key[0] or end == last
        }
        present = {(key[0], course) for key, points in found.items() for course in points.courses}
        for protein, *course in measured:
            if (protein, Course(*course)) not in present:
                absent.setdefault((protein, course[1]), {})[Course(*course)] = "no RIA at any time"
        proteins = [
            Protein(key[0], key[1], found.get(key) or None, absent.get(key, {})) for key in sorted({*found, *absent})
        ]
        survey.announce_batch(batch)
        yield batch, proteins


def title_of(run: Run) -> str:
    return run.name or " ".join(filter(None, [*run.course, f"{run.time_h:g} h"]))


def _say_of_a_shard(labelling: Labelling, has_rate: bool) -> None:
    if labelling.form == "two-rate" and labelling.precursor_per_h is None and not has_rate:
        raise InputError(
            "The precursor's rate must be estimated from all proteins, but this table is a shard. "
            "Run fit-study before split and give its folder as --study, or give --precursor-rate."
        )
    say(
        "This is a shard, and without --study its proteins are fitted under weak defaults, with no check of the runs. "
        "For the result of one whole run, run fit-study before split and give its folder as --study."
    )


def _with_covariates(
    survey: Survey, studies: dict[str, LearnedStudy], learned_with: str
) -> tuple[dict[str, LearnedStudy], str | None]:
    """Return the studies with the covariates of this fit, and a warning if they have further ones."""
    known = set(filter(None, learned_with.split(",")))
    if added := sorted(survey.covariates.keys() - known):
        say(
            f"The study was learned without the covariate {listing(added)}, and was adjusted for it here. "
            "Give fit-study the same --covariates, so that its checks of the runs and its shifts allow for it too."
        )
        studies = {fluid: adjusted(one, survey.covariates_of(fluid)) for fluid, one in studies.items()}
    if lacking := sorted(known - survey.covariates.keys()):
        return studies, f"the study allows for a covariate that this fit lacks: give --covariates ({listing(lacking)})"
    return studies, None


def _check(survey: Survey, studies: Mapping[str, LearnedStudy], options: Mapping[str, str]) -> None:
    for name, value in survey.options().items():
        if options.get(name, value) != value:
            raise InputError(
                f"The study was learned with {name} {options[name]}, but this fit has {value}. "
                "Give fit-study and the fits the same kinetic options."
            )
    known = {run for one in studies.values() for run in one.study.runs}
    if unknown := sorted(survey.fractions.keys() - known):
        raise InputError(
            f"The study does not have {count_of(len(unknown), 'run')} of this table, with their subjects, groups and "
            f"times: {listing(map(title_of, unknown))}. Run fit-study on the table that is fitted."
        )
