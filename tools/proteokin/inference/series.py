"""The points that one turnover curve is fitted to."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from proteokin.formats.schemas import OBSERVATION
from proteokin.models.arrays import Array, Indices, Mask


@dataclass(frozen=True)
class Series:
    """Points in order of observation, then time. Each observation has a shift, and each class an amplitude."""

    row: Indices  # in the RIA table
    time_h: Array
    ria: Array
    weight: Array
    observation_id: Indices
    label_sites: Array  # 0 where unknown
    flagged: Mask  # outliers before any fit: marked in the input, or at time 0
    has_shift: bool = True

    def __len__(self) -> int:
        return len(self.row)

    def __bytes__(self) -> bytes:
        """Everything that a fit depends on, and nothing about the rest of the table."""
        if not len(self):
            return b""
        values = [
            self.row - self.row[0],
            self.time_h,
            self.ria,
            self.weight,
            self.observation,
            self.label_sites,
            self.flagged,
        ]
        return np.array(values, dtype=float).tobytes()

    def take(self, chosen: Mask | Indices) -> "Series":
        return Series(
            self.row[chosen],
            self.time_h[chosen],
            self.ria[chosen],
            self.weight[chosen],
            self.observation_id[chosen],
            self.label_sites[chosen],
            self.flagged[chosen],
            self.has_shift,
        )

    @cached_property
    def starts(self) -> Indices:
        """Where each observation begins."""
        return np.flatnonzero(np.diff(self.observation_id, prepend=-1))

    @cached_property
    def observation(self) -> Indices:
        """Each point's observation, counted from 0."""
        return np.searchsorted(self.observation_id[self.starts], self.observation_id)

    @cached_property
    def site_class(self) -> Indices:
        """Each observation's class. Class 0 has the fewest label sites, and its amplitude is reported as lambda."""
        sites = self.label_sites[self.starts]
        return np.searchsorted(np.unique(sites), sites)

    @cached_property
    def membership(self) -> Array:
        """A matrix of observations by classes, to sum with."""
        return np.eye(self.site_class.max() + 1)[self.site_class]

    @cached_property
    def strongest(self) -> int:
        """The observation of class 0 with the most weight, whose shift is the one reported."""
        return int(np.argmax(self.totals(self.weight) * (self.site_class == 0)))

    @cached_property
    def times(self) -> tuple[Array, Indices]:
        """The distinct times, and each point's place among them."""
        distinct = np.unique(self.time_h)
        return distinct, np.searchsorted(distinct, self.time_h)

    def totals(self, values: Array) -> Array:
        """Sum the last axis within each observation."""
        return np.add.reduceat(values, self.starts, axis=-1)

    def centred(self, values: Array) -> Array:
        """Subtract what each observation's shift can absorb: its weighted mean."""
        if not self.has_shift:
            return values
        means = self.totals(self.weight * values) / self.totals(self.weight)
        return values - means[..., self.observation]

    def aligned(self) -> "Series":
        """Lay each observation on the one with the strongest heavy signal, and treat them all as one."""
        if self.flagged.all():
            return self
        sound = self.take(~self.flagged)
        members = np.split(np.arange(len(sound)), sound.starts[1:])
        anchor = max(members, key=lambda points: np.median(sound.weight[points]))
        ria = self.ria.copy()
        anchor_times, place = np.unique(sound.time_h[anchor], return_inverse=True)
        anchor_means = np.bincount(place, sound.ria[anchor]) / np.bincount(place)
        for points in members:
            if points is not anchor and self.has_shift:
                gaps = sound.ria[points] - np.interp(sound.time_h[points], anchor_times, anchor_means)
                ria[self.observation_id == sound.observation_id[points[0]]] -= np.median(gaps)
        single = np.zeros_like(self.observation_id)
        return replace(self, ria=ria, observation_id=single, label_sites=np.zeros(len(self)))


def split_series(ria: pd.DataFrame, by: Sequence[str]) -> Iterator[tuple[tuple[str, ...], Series]]:
    """Yield the name and the measured points of each group of rows of a parsed RIA table, in order of name."""
    observation = ria.groupby(OBSERVATION).ngroup()
    time_h, values = ria["time_h"].to_numpy(), ria["ria"].to_numpy()
    everything = Series(
        row=np.arange(len(ria)),
        time_h=time_h,
        ria=values,
        weight=_weights(ria, observation),
        observation_id=observation.to_numpy(),
        label_sites=ria["label_sites"].groupby(observation).transform("max").fillna(0).to_numpy(),
        # No tracer is in by time 0, so what is seen then is interference (Giroux et al. 2024).
        flagged=ria["outlier"].to_numpy() | (time_h <= 0),
    )
    for name, rows in sorted(ria.groupby(list(by)).indices.items()):
        yield (name if isinstance(name, tuple) else (name,)), everything.take(rows[~np.isnan(values[rows])])


def _weights(ria: pd.DataFrame, observation: pd.Series) -> Array:
    """Return the square root of the heavy area, relative to its mean for the protein so that it has no unit."""
    heavy = ria["heavy"].fillna(ria["light"] * ria["ria"] / (1 - ria["ria"]).where(ria["ria"] < 1))
    positive = heavy.where(heavy > 0)
    # A zero is a measurement, and as good as the smallest area that was seen.
    heavy = positive.mask(heavy <= 0, positive.groupby(observation).transform("min"))
    for group in (observation, ria["protein"]):
        heavy = heavy.fillna(positive.groupby(group).transform("median"))
    root = np.sqrt(heavy.fillna(1.0))
    weights: Array = (root / root.groupby(ria["protein"]).transform("mean")).to_numpy()
    return weights
