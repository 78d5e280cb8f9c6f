"""Draw a figure as compact SVG. matplotlib would take minutes and hundreds of megabytes for a proteome."""

from html import escape

import numpy as np

from proteokin.models.arrays import Array
from proteokin.report.figure import CHARACTER, FONT, INK, WIDTH, Figure, Layer, Scale, shortened

_FINE = 2  # coordinates are whole numbers of half pixels


def figure_html(figure: Figure) -> str:
    caption = f"<figcaption>{escape(figure.caption)}</figcaption>" if figure.caption else ""
    return f'<figure class="columns-{figure.columns}">{figure_svg(figure)}{caption}</figure>'


def figure_svg(figure: Figure) -> str:
    (across, up), width = figure.scales(), WIDTH * figure.columns
    legend, legend_height = _legend(figure, width)
    slanted = figure.x.names is not None and sum(len(name) + 1 for _, name in across.ticks) * CHARACTER > width - 90
    names_height = 0.72 * CHARACTER * max(len(name) for _, name in across.ticks) if slanted else 0
    height = figure.height + legend_height + names_height
    left = 28 + max((_length(name) for _, name in up.ticks), default=0) if figure.has_axes else 8
    left, right = max(left, names_height), width - 14
    top, bottom = 28 + legend_height, figure.height + legend_height - (40 if figure.has_axes else 8)

    def placed(values: Array, scale: Scale, start: float, end: float) -> Array:
        return start + (np.clip(values, scale.low, scale.high) - scale.low) * ((end - start) / (scale.high - scale.low))

    parts = [
        _text(8, 16, shortened(figure.title, int(width / 7.2)), 'font-weight="600" font-size="25" text-anchor="start"'),
        legend,
    ]
    if figure.has_axes:
        x_ticks = placed(np.array([tick for tick, _ in across.ticks]), across, left, right)
        y_ticks = placed(np.array([tick for tick, _ in up.ticks]), up, bottom, top)
        marks = "".join(f"M{_FINE * x:.0f} {_FINE * bottom:.0f}v8" for x in x_ticks) + "".join(
            f"M{_FINE * left:.0f} {_FINE * y:.0f}h-8" for y in y_ticks
        )
        frame = f"M{_FINE * left:.0f} {_FINE * top:.0f}V{_FINE * bottom:.0f}H{_FINE * right:.0f}"
        parts.append(f'<path d="{frame}{marks}" fill="none" stroke="#555" stroke-width="2"/>')
        for x, (_, name) in zip(x_ticks, across.ticks, strict=True):
            parts.append(
                _turned(x + 3, bottom + 13, name, 45, 'text-anchor="end"') if slanted else _text(x, bottom + 16, name)
            )
        parts += [
            _text(left - 6, y + 4, name, 'text-anchor="end"') for y, (_, name) in zip(y_ticks, up.ticks, strict=True)
        ]
        parts += [
            _text((left + right) / 2, height - 7, figure.x.label),
            _turned(14, (top + bottom) / 2, figure.y.label, 90),
        ]
    parts += [
        _layer(layer, placed(layer.x, across, left, right), placed(layer.y, up, bottom, top)) for layer in figure.layers
    ]
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_FINE * width} {_FINE * height:.0f}" role="img" '
        f'font-family="Helvetica,Arial,sans-serif" font-size="{_FINE * FONT}" text-anchor="middle" fill="{INK}">'
        f"<title>{escape(shortened(figure.title, 300))}</title>{''.join(parts)}</svg>"
    )


def _layer(layer: Layer, x: Array, y: Array) -> str:
    if layer.kind in ("texts", "boxes"):
        return "".join(_label(layer, *point) for point in zip(x, y, layer.texts, strict=True))
    if layer.kind == "arrows":
        return "".join(_arrow(layer, complex(x[n], y[n]), complex(x[n + 1], y[n + 1])) for n in range(0, len(x), 2))
    points = np.rint(_FINE * np.array([x, y]).T).astype(int)
    stroke = f'fill="none" stroke="{layer.colour}"'
    if layer.kind == "dots":  # a stroke of no length with round ends
        sizes = np.broadcast_to(layer.size, len(points))
        return "".join(
            f'<path d="{_path("M%d %dh0", points[sizes == size])}" {stroke} '
            f'stroke-width="{_FINE * size:g}" stroke-linecap="round" opacity=".7"/>'
            for size in np.unique(sizes)
        )
    if layer.kind == "crosses":
        return f'<path d="{_path("M%d %dm-6-6 12 12m0-12-12 12", points)}" {stroke} stroke-width="3"/>'
    steps = f"m{points[0, 0]} {points[0, 1]}{_path(' %d %d', np.diff(points, axis=0))}"
    if layer.kind == "band":
        return f'<path d="{steps}z" fill="{layer.colour}" opacity="{0.85 if layer.size == 1 else 0.2}"/>'
    outline = _path("M%d %d %d %d", points.reshape(-1, 4)) if layer.kind == "segments" else steps
    dashes = ' stroke-dasharray="10 7"' if layer.kind == "dashes" else ""
    return f'<path d="{outline}" {stroke} stroke-width="{_FINE * layer.size:g}"{dashes}/>'


def _path(pattern: str, points: np.ndarray) -> str:
    return (pattern * len(points)) % tuple(points.ravel().tolist())


def _arrow(layer: Layer, start: complex, end: complex) -> str:
    along, half = (end - start) / max(abs(end - start), 1e-9), float(layer.size) / 2
    neck = end - along * (7 + 2 * half)
    side = [start + 1j * along * half, neck + 1j * along * half, neck + 1j * along * (half + 3.5)]
    other = [start - 1j * along * half, neck - 1j * along * half, neck - 1j * along * (half + 3.5)]
    corners = " ".join(f"{_FINE * point.real:.0f} {_FINE * point.imag:.0f}" for point in [*side, end, *other[::-1]])
    return f'<path d="M{corners}z" fill="{layer.colour}"/>'


def _label(layer: Layer, x: float, y: float, text: str) -> str:
    if layer.kind == "texts":
        return _text(x, y + 4, text, f'fill="{layer.colour}" stroke="#fff" stroke-width="7" paint-order="stroke"')
    half = 3.9 * len(text) + 5
    corner = (
        f'x="{_FINE * (x - half):.0f}" y="{_FINE * (y - 10):.0f}" width="{2 * _FINE * half:.0f}" height="{20 * _FINE}"'
    )
    return f'<rect {corner} rx="8" fill="#fff" stroke="{layer.colour}" stroke-width="2.5"/>{_text(x, y + 4, text)}'


def _legend(figure: Figure, width: int) -> tuple[str, int]:
    parts, x, y = [], 10.0, 32
    for layer in figure.legend:
        label = shortened(layer.label, 28)
        if x + 20 + _length(label) > width:
            x, y = 10.0, y + 15
        shapes = {"dots": ([7], [0]), "crosses": ([7], [0]), "band": ([0, 14, 14, 0], [-4, -4, 4, 4])}
        offsets = np.array(shapes.get(layer.kind, ([0, 14], [0, 0])), dtype=float)
        size = 6.0 if layer.kind == "dots" else min(float(np.max(layer.size)), 3.0)
        key = Layer(
            "line" if layer.kind == "arrows" else layer.kind, offsets[0], offsets[1], layer.colour, size, "", ()
        )
        parts += [_layer(key, x + offsets[0], y + offsets[1]), _text(x + 18, y + 4, label, 'text-anchor="start"')]
        x += 30 + _length(label)
    return "".join(parts), y - 16 if parts else 0


def _length(text: str) -> float:
    """Guess a text's width in pixels. Capitals, as in sequences, are wider."""
    return CHARACTER * (len(text) + 0.3 * sum(map(str.isupper, text)))


def _text(x: float, y: float, text: str, attributes: str = "") -> str:
    return f'<text x="{_FINE * x:.0f}" y="{_FINE * y:.0f}"{attributes and " "}{attributes}>{escape(text)}</text>'


def _turned(x: float, y: float, text: str, degrees: int, attributes: str = "") -> str:
    return _text(x, y, text, f'transform="rotate(-{degrees} {_FINE * x:.0f} {_FINE * y:.0f})" {attributes}'.strip())
