"""Plasma, CNS and CSF."""

import numpy as np

from proteokin.models.compartments import CNS, CSF, MODELS, PLASMA
from proteokin.report.figure import BLUE, GREEN, GREY, INK, ORANGE, VERMILION, Axis, Figure, dot_sizes
from proteokin.report.results import Results
from proteokin.report.section import Column, Groups, Rows, Section, joined, split
from proteokin.report.sections.turnover import RIA, TIME, mark_labelling

_FIT = ["protein", "subject", "model"]
_LOOK = {"plasma": (VERMILION, "plasma"), "cns": (GREEN, "CNS (not observed)"), "csf": (BLUE, "CSF")}
_PLACES = {PLASMA: 0.16 + 0.62j, CNS: 0.84 + 0.62j, CSF: 0.5 + 0.2j}
_DOUBT = [(0.6, BLUE, "under 0.6"), (1.0, ORANGE, "0.6 to 1"), (np.inf, GREY, "over 1")]


def multifluid(results: Results) -> Section | None:
    table = results.tables.get("fit-multifluid/multifluid")
    if table is None:
        return None
    keys = [*_FIT, *["group"] * ("group" in table)]
    parameters, curves, points = (
        Groups(results.tables.get(f"fit-multifluid/{name}"), *keys) for name in ("parameters", "curves", "points")
    )
    names = table[keys].to_numpy()

    def details(row: int) -> list[Figure]:
        figure, rates = Figure(joined(*names[row]), Axis(TIME), Axis(RIA, includes=[0])), parameters.get(*names[row])
        for name, curve in split(curves.get(*names[row]), "compartment").items():
            figure.band(curve["time_h"], curve["ria_lower"], curve["ria_upper"], _LOOK[name][0])
            figure.add(
                "dashes" if name == "cns" else "line",
                curve["time_h"],
                curve["ria"],
                _LOOK[name][0],
                label=_LOOK[name][1],
            )
        for name, seen in split(points.get(*names[row]), "compartment").items():
            figure.add("dots", seen["time_h"], seen["ria"], _LOOK[name][0], dot_sizes(seen["weight"]))
        if not figure.layers:
            return [_diagram(names[row][2], rates)] if rates else []
        mark_labelling(figure, results, "fit-multifluid", max(layer.x.max() for layer in figure.layers))
        return [figure, *([_diagram(names[row][2], rates)] if rates else [])]

    text = (
        f"Plasma and CSF were fitted together with the {' and '.join(sorted(set(table['model'])))} "
        "compartment model of "
        "Giroux et al. (J Proteome Res 23, 2408, 2024), with priors centred on single-fluid fits, by the "
        "No-U-Turn sampler "
        "(PyMC and nutpie). Curves are pointwise posterior medians."
        + " The bounds on the CNS share are a 95 % profile-likelihood interval, which uses no prior."
        * ("cns_share_min" in table)
        + " Models were ranked by leave-one-out cross-validation." * bool(table["rank"].notna().any())
    )
    columns = [
        *(Column(name.capitalize(), name) for name in keys),
        *[Column("CSF label from the CNS: at least", "cns_share_min"), Column("At most", "cns_share_max")]
        * ("cns_share_min" in table),
        Column("CSF label from the CNS, under the prior", "cns_share"),
        Column("R², plasma", "r_squared_plasma"),
        Column("R², CSF", "r_squared_csf"),
        Column("Rank", "rank"),
        Column("ELPD behind best", "elpd_difference"),
    ]
    return Section("fit-multifluid", "Plasma and CSF", "fit", table, text, [], table, columns, details)


def _diagram(name: str, rates: Rows) -> Figure:
    model, ends = MODELS[name], Axis(includes=[0, 1])
    caption = "An arrow's width shows the rate (1/h), and its colour the width of the 95 % interval over the estimate."
    figure = Figure("Flows between the compartments", ends, ends, caption, has_axes=False)
    estimate, doubt = (
        dict(zip(rates["parameter"], rates[column], strict=True)) for column in ("estimate", "relative_width")
    )
    arrows = {
        rate: (
            _PLACES[pool] + 0.36j + 0.07 * (-1 if pool == PLASMA else 1),
            _PLACES[pool] + 0.07j + 0.02 * (-1 if pool == PLASMA else 1),
        )
        for _, rate, _, pool in model.sources
    }
    for rate, (source, target) in model.flows.items():
        start = _PLACES[source]
        if target is None:
            away = {PLASMA: -0.1 - 0.3j, CNS: 0.1 - 0.3j, CSF: -0.2j}[source]
            arrows[rate] = (start + 0.07 * away / abs(away) + 0.2 * away.real, start + away)
        else:
            along = (_PLACES[target] - start) / abs(_PLACES[target] - start)
            arrows[rate] = (start + along * (0.12 + 0.028j), _PLACES[target] + along * (-0.12 + 0.028j))
    for limit, colour, label in _DOUBT:
        for rate in [rate for rate in arrows if next(top for top, _, _ in _DOUBT if doubt[rate] < top) == limit]:
            start, end = arrows[rate]
            width = 1 + 7 * estimate[rate] / max(estimate[other] for other in arrows)
            figure.add("arrows", [start.real, end.real], [start.imag, end.imag], colour, width, label)
    for rate, (start, end) in arrows.items():
        aside = 1j * (end - start) / abs(end - start)
        upper = max(start, end, key=lambda point: point.imag)
        inner = aside.imag > 0  # the two labels between the arms of the V need more room
        place = 0.6 * upper + 0.2 * (start + end) if inner else (start + end) / 2
        place += 0.125 * aside.real + 0.06j * aside.imag
        if rate not in model.flows or model.flows[rate][1] is None:
            place = (
                (start + 0.04j) if rate not in model.flows else (end - 0.05j if end.imag > 0.1 else end + 0.14 + 0.07j)
            )
        figure.add("texts", [place.real], [place.imag], INK, texts=[f"{rate} {estimate[rate]:.2g}"])
    for state, label in ((PLASMA, "plasma"), (CSF, "CSF"), *([(CNS, "CNS")] if model.has_cns else [])):
        figure.add("boxes", [_PLACES[state].real], [_PLACES[state].imag], _LOOK[label.lower()][0], texts=[label])
    return figure
