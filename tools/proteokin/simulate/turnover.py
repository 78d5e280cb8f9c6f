"""A labelling study, as Skyline would report it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from proteokin.models.arrays import Array
from proteokin.runtime.errors import InputError
from proteokin.runtime.seeds import generator
from proteokin.simulate.fluids import paired_curves, paired_parameters
from proteokin.simulate.labelling import two_compartments
from proteokin.simulate.sequences import group_names, numbered, tryptic_peptide
from proteokin.simulate.settings import TurnoverSimulationSettings

_JUNK = ["flat", "falling", "erratic", "faint", "sparse"]
_TYPICAL_AREA = 1e6
_UNIT = ["protein", "subject", "fluid"]


@dataclass(frozen=True)
class TurnoverSimulation:
    report: pd.DataFrame
    samples: pd.DataFrame
    truth: pd.DataFrame  # for each protein, subject and fluid
    truth_peptides: pd.DataFrame
    truth_curves: pd.DataFrame | None = None  # with paired fluids


def simulate_turnover(settings: TurnoverSimulationSettings | None = None) -> TurnoverSimulation:
    settings = settings or TurnoverSimulationSettings()
    if settings.min_rate > settings.max_rate:
        raise InputError("--min-rate is above --max-rate. Swap them.")
    random = generator(settings.seed, "turnover")
    times = np.linspace(0, settings.last_hour, settings.time_points).round(6)
    courses = _time_courses(settings)
    if settings.paired_fluids:
        truth, truth_curves, observed = _paired_truth(courses, times, settings, random)
    else:
        truth, truth_curves = _true_parameters(courses, settings, random), None
    peptides = _peptides(settings, random)
    observations = peptides.merge(truth.assign(row=range(len(truth))), on="protein")
    if settings.paired_fluids:
        observations["lambda"], enrichment = observations["lambda_1"], observed[observations["row"]]
    else:
        k_c = observations["k_c_per_h"].to_numpy() * random.lognormal(0, settings.peptide_sd, len(observations))
        precursor_rate = {"one-pool": np.inf, "two-rate": settings.precursor_rate}.get(settings.kinetics)
        shape = two_compartments(k_c, times - settings.delay, settings.labelling_hours, precursor_rate)
        enrichment = observations[["lambda"]].to_numpy() * shape
    samples = courses.merge(pd.DataFrame({"time_h": times}), how="cross")
    samples.insert(0, "run", [f"{row.subject}_{row.fluid}_{row.time_h:g}h" for row in samples.itertuples()])
    light, heavy = _areas(observations, enrichment, times, settings, random)
    report = _skyline_report(observations, samples, np.stack([light, heavy], axis=-1))
    return TurnoverSimulation(
        report, samples, truth, peptides[["protein", "peptide", "label_sites", "kind"]], truth_curves
    )


def _paired_truth(
    courses: pd.DataFrame, times: Array, settings: TurnoverSimulationSettings, random: np.random.Generator
) -> tuple[pd.DataFrame, pd.DataFrame, Array]:
    """Return the parameters for each protein, subject and fluid, the true curves, and each row's sampled curve."""
    proteins = pd.DataFrame({"protein": numbered("PROT", settings.proteins)})
    units = proteins.merge(courses[["subject", "group"]].drop_duplicates(), how="cross")
    parameters = paired_parameters(units, settings.subject_sd, random)
    curves = paired_curves(parameters, times - settings.delay, settings.labelling_hours)
    grid = units[["protein", "subject"]].merge(pd.DataFrame({"time_h": times}), how="cross")
    truth_curves = pd.concat([grid.assign(compartment=name, ria=values.ravel()) for name, values in curves.items()])
    truth = pd.concat([parameters.assign(fluid=fluid) for fluid in ("plasma", "csf")], ignore_index=True)
    return truth, truth_curves, np.vstack([curves["plasma"], curves["csf"]])


def _time_courses(settings: TurnoverSimulationSettings) -> pd.DataFrame:
    groups = group_names(settings.groups)
    fluids = list(dict.fromkeys(name.strip() for name in settings.fluids.split(",")))
    fluids = ["plasma", "csf"] if settings.paired_fluids else fluids
    subjects = numbered("S", settings.subjects * settings.groups)
    return pd.DataFrame(
        [(name, fluid, groups[index // settings.subjects]) for index, name in enumerate(subjects) for fluid in fluids],
        columns=["subject", "fluid", "group"],
    )


def _true_parameters(
    courses: pd.DataFrame, settings: TurnoverSimulationSettings, random: np.random.Generator
) -> pd.DataFrame:
    proteins = pd.DataFrame({"protein": numbered("PROT", settings.proteins)})
    proteins["changed"] = random.permutation(settings.proteins) < round(settings.changed_share * settings.proteins)
    typical = proteins.merge(courses[["fluid"]].drop_duplicates(), how="cross")
    log_k = random.uniform(np.log(settings.min_rate), np.log(settings.max_rate), len(typical))
    typical["typical_k_c_per_h"] = np.exp(log_k)
    typical["typical_lambda"] = random.uniform(0.08, 0.2, len(typical))
    truth = typical.merge(courses, on="fluid").sort_values(_UNIT, ignore_index=True)
    truth["k_c_ratio"] = np.where(truth["changed"] & (truth["group"] != "control"), settings.fold_change, 1.0)
    truth["typical_k_c_per_h"] *= truth["k_c_ratio"]
    truth["k_c_per_h"] = truth["typical_k_c_per_h"] * random.lognormal(0, settings.subject_sd, len(truth))
    truth["lambda"] = (truth["typical_lambda"] * random.lognormal(0, settings.subject_sd, len(truth))).clip(upper=1)
    if settings.plateau:
        truth["lambda"] = truth["typical_lambda"] = settings.plateau
    truth["half_life_h"] = np.log(2) / truth["k_c_per_h"]
    own = ["k_c_per_h", "lambda", "half_life_h"]
    return truth[[*_UNIT, "group", *own, "typical_k_c_per_h", "typical_lambda", "k_c_ratio"]]


def _peptides(settings: TurnoverSimulationSettings, random: np.random.Generator) -> pd.DataFrame:
    rows = []
    for protein in numbered("PROT", settings.proteins):
        sound = 1 + random.binomial(2 * (settings.peptides - 1), 0.5)
        junk = random.poisson(sound * settings.junk_share / (1 - settings.junk_share))
        # The first has one site, so that the true lambda is the amplitude of some peptide.
        kinds = [("sound", 1), *(("sound", random.choice([1, 1, 2, 3])) for _ in range(sound - 1))]
        kinds += [(random.choice(_JUNK), 1) for _ in range(junk)]
        kinds += [("unlabelled", 0)] * (random.random() < settings.junk_share)
        rows += [(protein, tryptic_peptide(random, sites), sites, str(kind)) for kind, sites in kinds]
    peptides = pd.DataFrame(rows, columns=["protein", "peptide", "label_sites", "kind"])
    peptides["area"] = _TYPICAL_AREA * random.lognormal(0, 1, len(peptides))
    peptides.loc[peptides["kind"] == "faint", "area"] = _TYPICAL_AREA * 1e-4
    return peptides


def _areas(
    observations: pd.DataFrame,
    enrichment: Array,
    times: Array,
    settings: TurnoverSimulationSettings,
    random: np.random.Generator,
) -> tuple[Array, Array]:
    """Return light and heavy areas [observation, time, transition]."""
    count, points = len(observations), enrichment.shape
    kind, sites, area = (observations[[name]].to_numpy() for name in ("kind", "label_sites", "area"))
    # Each site is another chance to carry a label. This is close to how the share of labelled molecules grows.
    amplitude = observations[["lambda"]].to_numpy()
    ria = enrichment * (1 - (1 - amplitude) ** sites) / amplitude
    height = enrichment.max(axis=1, keepdims=True)
    ria = np.select(
        [kind == "flat", kind == "falling", kind == "erratic"],
        [0 * ria, height * np.exp(-3 * times / times[-1]), height * random.uniform(0, 1.5, points)],
        ria,
    )
    ria += random.uniform(0.002, 0.012, (count, 1))  # co-eluting background: the papers' vertical shift
    ria += (
        (random.random(points) < settings.outlier_share) * random.uniform(0.7, 2.5, points) * ria.max(1, keepdims=True)
    )
    ria = ria.clip(0, 0.99)

    shape = (*points, settings.transitions)
    shares = random.dirichlet(np.full(settings.transitions, 4.0), count)[:, None, :]
    total = (area * random.lognormal(0, 0.25, points))[..., None] * shares

    def measured(true: Array) -> Array:
        # A detector's floor, ion counting, and a proportional error: together `noise` at an RIA of 0.05.
        floor, counting = _TYPICAL_AREA**2 / settings.transitions, true * _TYPICAL_AREA / 0.05
        variance = 0.3 * floor + 0.6 * counting + 0.1 * settings.transitions * (true / 0.05) ** 2
        return np.maximum(true + settings.noise * np.sqrt(variance) * random.standard_normal(shape), 0.0)

    light, heavy = measured(total * (1 - ria[..., None])), measured(total * ria[..., None])
    lost = random.random(points) < np.where(kind == "sparse", 0.7, settings.missing_share)
    light[lost] = heavy[lost] = np.nan
    return light.round(1), heavy.round(1)


def _skyline_report(observations: pd.DataFrame, samples: pd.DataFrame, areas: Array) -> pd.DataFrame:
    """`areas` is [observation, time, transition, label]."""
    observation, time, transition, label = np.indices(areas.shape, dtype=np.int32).reshape(4, -1)
    courses = pd.MultiIndex.from_frame(samples[["subject", "fluid"]].drop_duplicates())
    course = courses.get_indexer(pd.MultiIndex.from_frame(observations[["subject", "fluid"]]))
    return pd.DataFrame(
        {
            "Protein Name": pd.Categorical(observations["protein"]).take(observation),
            "Peptide Modified Sequence": pd.Categorical(observations["peptide"]).take(observation),
            "Precursor Charge": 2,
            "Fragment Ion": pd.Categorical.from_codes(transition, [f"y{4 + n}" for n in range(areas.shape[2])]),
            "Product Charge": 1,
            "Isotope Label Type": pd.Categorical.from_codes(label, ["light", "heavy"]),
            "Replicate Name": pd.Categorical.from_codes(course[observation] * areas.shape[1] + time, samples["run"]),
            "Area": areas.ravel(),
        }
    )
