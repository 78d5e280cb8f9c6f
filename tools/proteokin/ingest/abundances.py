"""ria.tsv, from the channel sums of a whole study."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd

from proteokin.formats.categoricals import RowLookup, any_in_group, distinct_rows, row_groups
from proteokin.formats.schemas import CENSORING, RIA_COLUMNS
from proteokin.formats.spool import Spool
from proteokin.formats.transitions import HEAVY, LIGHT, PRECURSOR
from proteokin.inference.abundance import channel_sums, label_sites, tell_unpaired
from proteokin.ingest.detection import COLUMNS, SAMPLE, Detection
from proteokin.ingest.peptides import PEPTIDE, is_among
from proteokin.ingest.reports import Source
from proteokin.ingest.residues import labelled_residues
from proteokin.ingest.settings import IngestSettings
from proteokin.runtime.errors import count_of
from proteokin.runtime.progress import say


class Abundances:
    """Takes the transitions batch by batch. The RIAs come afterwards, as what is too weak shows only in all of them."""

    def __init__(self, sources: Sequence[Source], settings: IngestSettings, scratch: Path | None) -> None:
        self._settings, self._points = settings, Spool(scratch)
        self._is_targeted = pd.Series([source.reader.is_targeted for source in sources]).to_numpy()
        self._censors_any = settings.censors_zeros or not self._is_targeted.all()
        self.residues = settings.residues
        self.with_ria: list[pd.DataFrame] = []  # the peptides of each batch
        self.with_bound: list[pd.DataFrame] = []

    def add(self, transitions: pd.DataFrame) -> None:
        is_targeted = self._is_targeted[transitions["source"]]
        is_sought = transitions["partner_sought"].to_numpy()
        if self._settings.censors_zeros and is_targeted.any():
            precursor = row_groups(transitions, PRECURSOR)[0]
            light, heavy = (any_in_group(precursor, transitions["label"] == name) for name in self._settings.labels)
            is_sought = is_sought & (~is_targeted | (light & heavy))
        rows = transitions.drop(columns=["source", "position", "precursor_mz", "product_mz"])
        rows = rows.assign(partner_sought=is_sought, censors=self._settings.censors_zeros | ~is_targeted)
        points = channel_sums(rows, self._settings.labels)
        points["censors"] &= points[[LIGHT, HEAVY]].notna().any(axis=1)  # a ratio has no areas to judge
        self._points.add(points.drop(columns="truncated"))

    def batches(self, peptides: pd.DataFrame, runs: pd.DataFrame, further: list[str]) -> Iterator[pd.DataFrame]:
        """Yield ria.tsv. `peptides` are all that were not left out, and `further` the columns to carry along."""
        if self._points.rows == 0:
            return
        samples = distinct_rows(runs, SAMPLE)
        detection = Detection(0.0, RowLookup(samples, samples[[]]))
        if self._censors_any:
            detection = Detection.of(lambda: self._points.batches(COLUMNS), samples, self._settings.noise_floor)
        has_heavy = is_among(peptides, list(self._with_heavy(detection.noise_floor)))
        self.residues = labelled_residues(peptides["peptide"].tolist(), has_heavy, self._settings)
        tally = Counter[str]()
        for points in self._points.batches():
            points["label_sites"] = label_sites(points["peptide"], self.residues)
            yield self._judged(detection.censored(points[points["label_sites"] != 0]), tally)[
                [*RIA_COLUMNS, *CENSORING, *further]
            ]
        tell_unpaired(tally["unpaired"])
        tell_censored(tally)

    def _with_heavy(self, noise_floor: float) -> Iterator[pd.DataFrame]:
        for points in self._points.batches([*PEPTIDE, HEAVY, "ria"]):
            is_ratio = points[HEAVY].isna() & points["ria"].notna()
            yield distinct_rows(points[is_ratio | ((points[HEAVY] > 0) & (points[HEAVY] >= noise_floor))], PEPTIDE)

    def _judged(self, points: pd.DataFrame, tally: Counter[str]) -> pd.DataFrame:
        is_censored = points["censored"] != ""
        is_kept = is_censored | points["ria"].notna() | (points["is_pair"] & ~points["censors"])
        tally["unpaired"] += int(points.loc[~is_censored | points["is_pair"], "unpaired"].sum())
        tally["neither"] += int((points["is_pair"] & ~is_kept).sum())
        ria = points[is_kept]
        tally.update(ria["censored"].value_counts().to_dict())
        self.with_ria.append(distinct_rows(ria[ria["ria"].notna()], PEPTIDE))
        self.with_bound.append(distinct_rows(points[is_censored], PEPTIDE))
        return ria


def tell_censored(tally: Counter[str]) -> None:
    """`tally` counts the values of the column `censored`, and as 'neither' the rows left out with no channel seen."""
    if tally[HEAVY] or tally[LIGHT]:
        say(
            f"Of {count_of(tally[''] + tally[HEAVY] + tally[LIGHT], 'point')}, the heavy channel was too weak to see "
            f"in {tally[HEAVY]:,} and the light in {tally[LIGHT]:,}. These are kept as censored, with the run's "
            "detection limit."
        )
    if tally["neither"]:
        say(f"{count_of(tally['neither'], 'point')} with no signal in either channel, left out of ria.tsv.")
