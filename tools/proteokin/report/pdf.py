"""Draw the report's summary and some of its figures with matplotlib, as A4 pages."""

import io
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from proteokin.report.figure import HEIGHT, INK, Figure, Layer, shortened
from proteokin.runtime.caches import prepare_caches, share_caches

Paragraph = tuple[str, str]  # its style ('title', 'heading' or 'text'), and its text
_PAGE, _MARGIN = (8.27, 11.69), 0.6  # inches
_CELL = (_PAGE[0] - 2 * _MARGIN) / 2
_POINT = 0.62  # of a figure's pixel
_STYLES = {"title": (17, "bold", 50), "heading": (11.5, "bold", 80), "text": (8.5, "normal", 112)}


@contextmanager
def _matplotlib() -> Iterator[Any]:
    prepare_caches("fonts")
    import matplotlib
    import matplotlib.figure

    # Without parse_math, '$x_1$' in a name stays text. A script that the font lacks shows as boxes.
    style: Any = {
        "text.parse_math": False,
        "font.size": 7,
        "pdf.fonttype": 42,
        "axes.spines.top": False,
        "axes.spines.right": False,
    }
    with matplotlib.rc_context(style), warnings.catch_warnings(action="ignore"):
        yield matplotlib.figure
    share_caches("fonts")


def pdf_of(blocks: Sequence[Paragraph | Figure], title: str) -> bytes:
    content = io.BytesIO()
    with _matplotlib() as drawing:
        from matplotlib.backends.backend_pdf import PdfPages

        with PdfPages(content, metadata={"Title": title, "CreationDate": None}) as pages:
            for placed in _paginated(blocks):
                page = drawing.Figure(figsize=_PAGE)
                for block, left, top in placed:
                    if isinstance(block, Figure):
                        _draw(block, page, left, top)
                    else:
                        size, weight, _ = _STYLES[block[0]]
                        page.text(
                            left,
                            _PAGE[1] - top,
                            block[1],
                            size=size,
                            weight=weight,
                            va="top",
                            transform=page.dpi_scale_trans,
                        )
                pages.savefig(page)
    return content.getvalue()


def png_of(figure: Figure) -> bytes:
    content = io.BytesIO()
    with _matplotlib() as drawing:
        page = drawing.Figure(figsize=(figure.columns * _CELL, _height(figure)))
        _draw(figure, page, 0, 0)
        page.savefig(content, format="png", dpi=300)
    return content.getvalue()


def _paginated(blocks: Sequence[Paragraph | Figure]) -> list[list[tuple[Paragraph | Figure, float, float]]]:
    pages: list[list[tuple[Paragraph | Figure, float, float]]] = [[]]
    top, beside = _MARGIN, None  # where the row began, if it has room for another figure

    def make_room(height: float) -> None:
        nonlocal top
        if top + height > _PAGE[1] - _MARGIN and pages[-1]:
            pages.append([])
            top = _MARGIN

    for block, following in zip(blocks, [*blocks[1:], None], strict=True):
        if not isinstance(block, Figure):
            (size, _, width), beside = _STYLES[block[0]], None
            if block[0] != "text":
                top += 0.12
                make_room(0.4 + (_height(following) if isinstance(following, Figure) else 1.0))
            elif isinstance(following, Figure):  # numbers stay with their plots
                make_room(0.6 + _height(following))
            for line in textwrap.wrap(shortened(block[1], 5000), width):
                make_room(size / 52)
                pages[-1].append(((block[0], line), _MARGIN, top))
                top += size / 52
            top += 0.05
        elif beside is not None and block.columns == 1 and beside + _height(block) < _PAGE[1] - _MARGIN:
            pages[-1].append((block, _MARGIN + _CELL, beside))
            top, beside = max(top, beside + _height(block)), None
        else:
            make_room(_height(block))
            pages[-1].append((block, _MARGIN, top))
            top, beside = top + _height(block), top if block.columns == 1 else None
    return pages


def _caption(figure: Figure) -> list[str]:
    return textwrap.wrap(shortened(figure.caption, 600), 72 * figure.columns)


def _margins(figure: Figure) -> tuple[float, float, float]:
    """Return the room to the left of, above and below the plot, in inches."""
    across, up = figure.scales()
    left = 0.32 + 0.058 * max((len(name) for _, name in up.ticks), default=0) if figure.has_axes else 0.05
    names = 0.042 * max(len(name) for _, name in across.ticks) if _is_slanted(figure) else 0.0
    rows = -(-len(figure.legend) // _legend_columns(figure))
    return (
        max(left, names),
        0.27 + 0.135 * rows,
        (0.42 if figure.has_axes else 0.05) + names + 0.115 * len(_caption(figure)) + 0.1,
    )


def _is_slanted(figure: Figure) -> bool:
    return (
        figure.x.names is not None and sum(len(name) + 1 for _, name in figure.scales()[0].ticks) > 46 * figure.columns
    )


def _legend_columns(figure: Figure) -> int:
    return max(
        1, 62 * figure.columns // (7 + max((len(shortened(layer.label, 28)) for layer in figure.legend), default=0))
    )


def _height(figure: Figure) -> float:
    return min(1.85 * figure.height / HEIGHT * (1 if figure.has_axes else 1.25), 8.0) + sum(_margins(figure)[1:])


def _draw(figure: Figure, page: Any, left: float, top: float) -> None:
    (page_width, page_height), (beside, above, below) = page.get_size_inches(), _margins(figure)
    bottom, width = page_height - top - _height(figure), figure.columns * _CELL
    box = np.array([left + beside, bottom + below, width - beside - 0.15, _height(figure) - above - below])
    axes, (across, up) = page.add_axes(box / np.tile([page_width, page_height], 2)), figure.scales()
    at = {"transform": page.dpi_scale_trans}
    page.text(
        left + 0.05,
        page_height - top - 0.05,
        shortened(figure.title, 50 * figure.columns),
        size=8,
        weight="bold",
        va="top",
        **at,
    )
    page.text(left + 0.05, bottom + 0.08, "\n".join(_caption(figure)), size=6.3, color="#444444", va="bottom", **at)
    handles = {
        layer.label: _layer(axes, layer, layer.x.clip(across.low, across.high), layer.y.clip(up.low, up.high))
        for layer in figure.layers
    }
    slant = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"} if _is_slanted(figure) else {}
    axes.set_xticks([tick for tick, _ in across.ticks], [name for _, name in across.ticks], **slant)
    axes.set_yticks([tick for tick, _ in up.ticks], [name for _, name in up.ticks])
    axes.set(xlim=(across.low, across.high), ylim=(up.low, up.high), xlabel=figure.x.label, ylabel=figure.y.label)
    axes.axison = figure.has_axes
    if labels := [layer.label for layer in figure.legend]:
        place = {"loc": "upper left", "bbox_to_anchor": (left / page_width, 1 - (top + 0.15) / page_height)}
        style = {"frameon": False, "fontsize": 6.3, "columnspacing": 1, "handlelength": 1.5, "labelspacing": 0.3}
        page.legend(
            [handles[label] for label in labels],
            [shortened(label, 28) for label in labels],
            ncols=_legend_columns(figure),
            **place,
            **style,
        )


def _layer(axes: Any, layer: Layer, x: np.ndarray, y: np.ndarray) -> Any:
    size, colour = _POINT * layer.size, layer.colour
    if layer.kind in ("texts", "boxes"):
        framed = layer.kind == "boxes"
        box = {
            "boxstyle": f"round,pad={0.35 if framed else 0.05}",
            "fc": "white",
            "ec": colour if framed else "none",
            "lw": 0.8,
        }
        return [
            axes.text(*point, color=INK if framed else colour, size=6.5, ha="center", va="center", bbox=box)
            for point in zip(x, y, layer.texts, strict=True)
        ]
    if layer.kind == "arrows":
        style = {"width": size, "headwidth": size + 4.5, "headlength": size + 4.5, "color": colour, "lw": 0}
        for n in range(0, len(x), 2):
            axes.annotate("", (x[n + 1], y[n + 1]), (x[n], y[n]), arrowprops=style, annotation_clip=False, zorder=1)
        return axes.plot([], [], color=colour)[0]
    if layer.kind == "dots":
        return axes.scatter(x, y, np.square(size), colour, alpha=0.7, linewidths=0)
    if layer.kind == "crosses":
        return axes.scatter(x, y, 14, colour, "x", linewidths=0.9)
    if layer.kind == "band":
        return axes.fill(x, y, color=colour, alpha=0.85 if layer.size == 1 else 0.2, lw=0)[0]
    if layer.kind == "segments":
        x, y = (np.insert(values.reshape(-1, 2), 2, np.nan, axis=1).ravel() for values in (x, y))
    return axes.plot(x, y, "--" if layer.kind == "dashes" else "-", color=colour, lw=size, solid_capstyle="butt")[0]
