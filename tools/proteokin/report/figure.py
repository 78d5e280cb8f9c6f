"""A figure as data, so that it is described once and drawn twice: as SVG for the page, by matplotlib for the PDF."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from proteokin.models.arrays import Array

# Okabe and Ito's colours, which readers with colour blindness can tell apart.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, INK, GREY = (
    "#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9", "#222222", "#8a8a8a",
)  # fmt: skip
PALETTE = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, INK)
WIDTH, HEIGHT, FONT, CHARACTER = 420, 290, 11, 6.3  # in pixels
_MOST_NAMES = 24

# 'segments' and 'arrows' take their points in pairs. 'band' is an outline. 'boxes' are framed texts.
Kind = Literal["line", "dashes", "band", "dots", "crosses", "segments", "arrows", "texts", "boxes"]


@dataclass(frozen=True)
class Layer:
    kind: Kind
    x: Array
    y: Array
    colour: str
    size: float | Array  # a line's width, or each dot's diameter
    label: str
    texts: Sequence[str]


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    ticks: list[tuple[float, str]]


@dataclass
class Axis:
    label: str = ""
    is_log: bool = False
    names: Sequence[str] | None = None  # for the positions 0, 1, 2, ...
    includes: Sequence[float] = ()
    thinned: bool = True  # of many names, only some are shown

    def transformed(self, values: ArrayLike) -> Array:
        array = np.asarray(values, dtype=float).ravel()
        return (
            np.where(np.isneginf(array), array, np.log10(np.where(array > 0, array, np.nan))) if self.is_log else array
        )

    def scale(self, values: Array) -> Scale:
        values = np.append(values, self.transformed(self.includes))
        values = values[np.isfinite(values)]
        low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
        if self.names is not None:
            step = math.ceil(len(self.names) / _MOST_NAMES) if self.thinned and self.names else 1
            named = [(float(position), shortened(name, 24)) for position, name in enumerate(self.names)]
            return Scale(-0.6, len(self.names) - 0.4, named[::step])
        margin = 0.05 * (high - low) if high - low > 1e-9 * abs(high) else 0.1 * abs(high) or 0.5
        low, high = low - margin, high + margin
        if not self.is_log:
            return Scale(low, high, [(tick, _numeral(tick)) for tick in _round_numbers(low, high)])
        if high - low < 0.7:
            return Scale(low, high, [(math.log10(tick), _numeral(tick)) for tick in _round_numbers(10**low, 10**high)])
        decades = range(math.floor(low), math.ceil(high) + 1, math.ceil((high - low) / 6))
        ticks = [
            decade + math.log10(digit) for decade in decades for digit in ((1, 2, 5) if high - low < 2.3 else (1,))
        ]
        return Scale(low, high, [(tick, _numeral(10**tick)) for tick in ticks if low <= tick <= high])


@dataclass
class Figure:
    title: str
    x: Axis
    y: Axis
    caption: str = ""
    has_axes: bool = True
    columns: int = 1  # of the page's grid
    height: int = HEIGHT
    layers: list[Layer] = field(default_factory=list)

    def add(
        self,
        kind: Kind,
        x: ArrayLike,
        y: ArrayLike,
        colour: str = BLUE,
        size: float | Array | None = None,
        label: str = "",
        texts: Sequence[str] = (),
    ) -> "Figure":
        """What is missing is left out. An infinite x or y stands for the edge of the plot."""
        across, up = self.x.transformed(x), self.y.transformed(y)
        kept = ~(np.isnan(across) | np.isnan(up))
        if kind in ("segments", "arrows"):
            kept = kept.reshape(-1, 2).all(axis=1).repeat(2)
        if size is None:
            size = 6.0 if kind in ("dots", "crosses") else 1.6
        if kept.any():
            size = size[kept] if isinstance(size, np.ndarray) else size
            self.layers.append(
                Layer(
                    kind,
                    across[kept],
                    up[kept],
                    colour,
                    size,
                    label,
                    [t for t, k in zip(texts, kept, strict=False) if k],
                )
            )
        return self

    def band(self, x: Array, lower: Array, upper: Array, colour: str = BLUE, label: str = "") -> "Figure":
        return self.add("band", np.append(x, x[::-1]), np.append(lower, upper[::-1]), colour, label=label)

    def vertical(self, x: float, label: str = "") -> "Figure":
        return self.add("dashes", [x, x], [-np.inf, np.inf], GREY, 1.0, label)

    def horizontal(self, y: float) -> "Figure":
        return self.add("dashes", [-np.inf, np.inf], [y, y], GREY, 1.0)

    def intervals(self, positions: ArrayLike, three: Array, colour: str = BLUE, label: str = "") -> "Figure":
        """Draw estimates with their intervals [3, position] along x."""
        self.add("segments", three[1:].T, np.repeat(positions, 2), colour)
        return self.add("dots", three[0], positions, colour, label=label)

    def bars(self, positions: Array, heights: Array, width: float, colour: str = BLUE, label: str = "") -> "Figure":
        """`positions` are in the axis' own unit, logarithms on a log axis."""
        x = (positions[:, None] + width * np.array([-0.45, -0.45, 0.45, 0.45])).ravel()
        return self.add("band", 10**x if self.x.is_log else x, np.outer(heights, [0, 1, 1, 0]), colour, 1.0, label)

    def histogram(self, values: Array, colour: str = BLUE) -> "Figure":
        values = self.x.transformed(values)
        values = values[np.isfinite(values)]
        counts, edges = np.histogram(values, bins=int(np.clip(np.sqrt(len(values)) * 1.5, 5, 40)))
        return self.bars((edges[1:] + edges[:-1]) / 2, counts.astype(float), edges[1] - edges[0], colour)

    def scales(self) -> tuple[Scale, Scale]:
        x, y = (np.concatenate([np.zeros(0), *(getattr(layer, name) for layer in self.layers)]) for name in "xy")
        return self.x.scale(x), self.y.scale(y)

    @property
    def legend(self) -> list[Layer]:
        return list({layer.label: layer for layer in self.layers if layer.label}.values())[:8]


def shortened(text: str, most: int) -> str:
    text = "".join(character if character.isprintable() else " " for character in text)
    return text if len(text) <= most else f"{text[: most // 2]}…{text[-((most - 1) // 2) :]}"


def dot_sizes(weights: Array) -> Array:
    """Diameters whose areas follow the weights."""
    weights = np.nan_to_num(weights)  # a point that no fit has seen has none
    return np.asarray(np.clip(np.rint(8 * np.sqrt(weights / weights.max(initial=1e-300))), 3, 8))


def _round_numbers(low: float, high: float) -> list[float]:
    rough = (high - low) / 6
    unit = 10.0 ** math.floor(math.log10(rough))
    step = next(digit * unit for digit in (1, 2, 5, 10, 20) if digit * unit >= rough)
    return [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _numeral(value: float) -> str:
    text = f"{value:.6g}" if 1e-4 <= abs(value) < 1e5 or value == 0 else f"{value:.2e}"
    mantissa, _, exponent = text.partition("e")
    return (f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}" if exponent else text).replace("-", "−")
