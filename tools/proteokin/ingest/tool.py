"""`ingest` as a function."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from proteokin.formats.ria import PRECURSOR_RATE, holds_rias, parse_ria
from proteokin.formats.samples import SAMPLE_COLUMNS, describe_runs, with_sample_sheet
from proteokin.formats.sequences import shared_between_proteins
from proteokin.formats.transitions import PRECURSOR, TRANSITION_COLUMNS
from proteokin.inference.abundance import isotope_abundances, label_sites
from proteokin.ingest.identities import with_distinct_runs, with_light_sequences, without_repeats
from proteokin.ingest.reports import long_table
from proteokin.ingest.settings import IngestSettings
from proteokin.runtime.errors import count_of, listing
from proteokin.runtime.progress import say
from proteokin.runtime.status import FAILED, OK, WARNING, summarise

_PEPTIDE = ["protein", "peptide"]
_SHARED = "shared between proteins"


@dataclass(frozen=True)
class IngestResult:
    transitions: pd.DataFrame | None  # not for tables that hold RIAs already
    ria: pd.DataFrame | None  # with a tracer only
    peptides: pd.DataFrame


def ingest_reports(
    reports: pd.DataFrame | Sequence[pd.DataFrame],
    samples: pd.DataFrame | None = None,
    settings: IngestSettings | None = None,
) -> IngestResult:
    """Read peak-area reports, and a sample sheet if there is one, into the tables that the other tools take."""
    settings = settings or IngestSettings()
    reports = [reports] if isinstance(reports, pd.DataFrame) else reports
    if settings.heavy == "tracer" and all(map(holds_rias, reports)):
        return _from_rias(reports, samples)
    areas = with_distinct_runs(with_light_sequences(long_table(reports)))
    further: list[str] = []
    if samples is not None:
        areas, further = _with_sheet(areas, samples)
    areas["shared"] = shared_between_proteins(areas["protein"].where(areas["left_out"] == ""), areas["peptide"])
    if settings.shared_peptides == "drop":
        areas["left_out"] = areas["left_out"].cat.add_categories(_SHARED).mask(areas["shared"], _SHARED)
    if settings.truncated_peaks == "use":
        areas["truncated"] = False
    kept = without_repeats(areas[areas["left_out"] == ""])
    order = [*PRECURSOR, "fragment", "label", "run", "subject", "fluid", "fraction", "time_h", "block"]
    transitions = kept[[*TRANSITION_COLUMNS, *further]].sort_values(order, ignore_index=True)
    _describe(areas, transitions)
    has_tracer = settings.heavy == "tracer" and not transitions.empty
    ria = isotope_abundances(transitions, settings.residues) if has_tracer else None
    peptides = _peptide_verdicts(areas, transitions, ria, settings)
    summarise(peptides["status"], peptides["reason"], "peptide", "Check the export, --heavy and --label-residue.")
    return IngestResult(transitions, ria, peptides)


def _from_rias(tables: Sequence[pd.DataFrame], samples: pd.DataFrame | None) -> IngestResult:
    ria = pd.concat([parse_ria(table if samples is None else with_sample_sheet(table, samples)) for table in tables])
    peptides = ria.groupby(_PEPTIDE).agg(label_sites=("label_sites", "max"), values=("ria", "count")).reset_index()
    is_empty = peptides.pop("values") == 0
    peptides["status"], peptides["reason"] = (
        np.where(is_empty, FAILED, OK),
        np.where(is_empty, "no RIA at any time", ""),
    )
    summarise(peptides["status"], peptides["reason"], "peptide")
    return IngestResult(None, parse_ria(ria).drop(columns=PRECURSOR_RATE), peptides)


def _with_sheet(areas: pd.DataFrame, samples: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Lay the sheet over the report's own columns. Also return the names of its further columns."""
    # Skyline leaves the file name out where a peak is missing, so the last in order stands for the run.
    names = (
        areas[["run", "replicate", "file"]].drop_duplicates().sort_values("file").drop_duplicates("run", keep="last")
    )
    names = names[names["run"] != ""].sort_values("run")
    aliases = [list(filter(None, row)) for row in names.itertuples(index=False)]
    own = areas[["run", *SAMPLE_COLUMNS]].drop_duplicates()
    described = describe_runs(samples, aliases, ", ".join(areas["source"].cat.categories), own)
    row = pd.Index(names["run"].astype(str)).get_indexer(areas["run"].cat.categories)[areas["run"].cat.codes]
    further = [name for name in described if name not in SAMPLE_COLUMNS and name not in [*areas, "shared"]]
    for name in further:
        areas[name] = pd.Categorical(described[name]).take(row)
    for name in described.columns.intersection(SAMPLE_COLUMNS):
        if name == "time_h":
            areas[name] = areas[name].where(described[name].isna().to_numpy()[row], described[name].to_numpy()[row])
        else:
            given = described[name].astype(object).to_numpy()[row]
            areas[name] = pd.Categorical(np.where(given == "", areas[name].astype(object), given))
    return areas, further


def _describe(areas: pd.DataFrame, transitions: pd.DataFrame) -> None:
    counts = [count_of(transitions[name].nunique(), name) for name in ("protein", "peptide", "run")]
    say(
        f"Read {count_of(int(transitions['area'].count()), 'area')} ({(transitions['area'] == 0).sum():,} zero, "
        f"and {transitions['area'].isna().sum():,} missing besides): {', '.join(counts)}, "
        f"labels {listing(sorted(transitions['label'].unique()))}."
    )
    for reason, count in areas["left_out"].value_counts().sort_index().items():
        if reason and count:
            say(f"Left out {count_of(count, 'row')}: {reason}.")
    if truncated := int(transitions["truncated"].sum()):
        say(f"Marked {count_of(truncated, 'truncated peak')}, which nothing will be computed from.")


def _peptide_verdicts(
    areas: pd.DataFrame, transitions: pd.DataFrame, ria: pd.DataFrame | None, settings: IngestSettings
) -> pd.DataFrame:
    peptides = areas[[*_PEPTIDE, "left_out", "shared"]].drop_duplicates().astype({"left_out": str})
    # A peptide is left out only if all its rows are, and '' sorts first.
    peptides = peptides.sort_values([*_PEPTIDE, "left_out"]).drop_duplicates(_PEPTIDE, ignore_index=True)

    def absent_from(table: pd.DataFrame) -> np.ndarray:
        present = pd.MultiIndex.from_frame(table[_PEPTIDE].drop_duplicates())
        return np.asarray(~pd.MultiIndex.from_frame(peptides[_PEPTIDE]).isin(present))

    failures = [
        (peptides["left_out"] != "", peptides["left_out"]),
        (absent_from(transitions[transitions["area"].notna()]), "no area in any run"),
    ]
    peptides["label_sites"] = np.nan
    if ria is not None:
        peptides["label_sites"] = label_sites(peptides["peptide"], settings.residues)
        failures += [
            (peptides["label_sites"] == 0, f"no RIA, as it has no {settings.residues} to label"),
            (absent_from(ria.dropna(subset="ria")), "no RIA, as no transition was measured in both channels"),
        ]
    failure = np.select([applies for applies, _ in failures], [reason for _, reason in failures], "")
    peptides["status"] = np.select([failure != "", peptides["shared"]], [FAILED, WARNING], OK)
    peptides["reason"] = np.select([failure != "", peptides["shared"]], [failure, _SHARED], "")
    return peptides[[*_PEPTIDE, "label_sites", "status", "reason"]].astype(dict.fromkeys(_PEPTIDE, str))
