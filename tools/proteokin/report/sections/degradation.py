"""A degradation graph."""

import re
from collections import defaultdict
from collections.abc import Callable

import numpy as np
import pandas as pd

from proteokin.report.figure import BLUE, GREY, INK, ORANGE, PALETTE, Axis, Figure, shortened
from proteokin.report.results import Results
from proteokin.report.section import Column, Groups, Section, phrase, split

_TOOL = "build-degradation-graph"
_MOST_BRANCHES, _MOST_REACTIONS, _LONGEST_LETTERED = 7, 30, 60
_LONGEST_SHOWN = 35  # residues


def reactions(results: Results) -> Section | None:
    table, cleavage = (results.tables.get(f"{_TOOL}/{name}") for name in ("reactions", "cleavage"))
    if table is None:
        return None
    if len(table) > _MOST_REACTIONS:
        table = table.sort_values("turnover", ascending=False, kind="stable", ignore_index=True)
    substrates = [] if cleavage is None else list(cleavage.groupby("substrate"))
    overview = [_graph(table), *(_cuts(rows) for _, rows in substrates[:6])]
    course = _courses(results)

    def details(row: int) -> list[Figure]:
        names = [table["substrate"][row], *re.split(r"(?<!\[)\+", table["products"][row])]
        return [figure for name in names for figure in course(name)]

    text = (
        "Proteolysis was described by a degradation graph with first-order kinetics (Aiche et al., PLoS "
        "ONE 7, e40656, 2012)"
        + phrase(
            {"information": "an information criterion", "paper": "the published score"}.get(
                results.setting(_TOOL, "score")
            ),
            ", chosen by {}",
        )
        + ". Rates have 95 % intervals that include the uncertainty of the peptides' response factors."
    )
    columns = [Column(name.capitalize(), name) for name in ("substrate", "products", "kind")]
    columns += [
        Column("Rate (1/h)", "rate_per_h"),
        Column("Share of the substrate", "turnover"),
        Column("Alternative", "alternative"),
    ]
    shown = table.assign(**{name: table[name].map(_abridged) for name in ("substrate", "products", "alternative")})
    return Section(_TOOL, "Cuts and their rates", "reaction", table, text, overview, shown, columns, details)


def _abridged(names: str) -> str:
    """A whole protein's sequence would crowd out the rates."""
    return re.sub(
        r"[A-Z]+", lambda match: match[0] if len(match[0]) <= _LONGEST_SHOWN else shortened(match[0], 13), names
    )


def peptides(results: Results) -> Section | None:
    table = results.tables.get(f"{_TOOL}/peptides")
    if table is None:
        return None
    table = table.sort_values("r_squared", key=pd.isna, kind="stable", ignore_index=True)  # the fitted ones first
    columns = [Column("Peptide", "peptide"), Column("From", "start"), Column("To", "end"), Column("R²", "r_squared")]
    columns.append(Column("Isobaric with", "isobaric_with"))
    course, names = _courses(results), list(table["peptide"])
    return Section(_TOOL, "Peptides", "peptide", table, "", [], table, columns, lambda row: course(names[row]))


def _courses(results: Results) -> Callable[[str], list[Figure]]:
    curves, points = (Groups(results.tables.get(f"{_TOOL}/{name}"), "peptide") for name in ("curves", "points"))

    def course(name: str) -> list[Figure]:
        curve, seen = next(iter(split(curves.get(name), "start").values()), None), points.get(name)
        if curve is None:
            return []
        figure = Figure(name, Axis("time (h)"), Axis("intensity" if seen else "share of the substrate", includes=[0]))
        for number, (replicate, own) in enumerate(split(seen, "replicate").items()):
            figure.add("dots", own["time_h"], own["intensity"], PALETTE[number % 6], label=replicate or "measured")
        return [
            figure.add("line", curve["time_h"], curve["intensity" if seen else "concentration"], INK, label="model")
        ]

    return course


def _drawn(cuts: pd.DataFrame) -> tuple[list[tuple[str, list[str], pd.Series]], dict[str, list[str]], list[str]]:
    """Return the reactions that carry most and still fit side by side, the tree that places them, and its roots."""
    made = {name for products in cuts["products"] for name in products.split("+")}
    roots = [name for name in dict.fromkeys(cuts["substrate"]) if name not in made][:_MOST_BRANCHES]
    children: dict[str, list[str]] = {name: [] for name in roots}
    chosen: list[tuple[str, list[str], pd.Series]] = []
    left = [row for _, row in cuts.sort_values("turnover", ascending=False, kind="stable").iterrows()]
    while len(chosen) < _MOST_REACTIONS:
        position = next((n for n, row in enumerate(left) if row["substrate"] in children), None)
        if position is None:
            break
        row = left.pop(position)
        products = row["products"].split("+")[1:2] if row["kind"] == "excision" else row["products"].split("+")
        new = [name for name in dict.fromkeys(products) if name not in children]
        leaves = (
            sum(not below for below in children.values()) + len(new) - (bool(new) and not children[row["substrate"]])
        )
        if leaves <= _MOST_BRANCHES:
            children[row["substrate"]] += new
            children |= {name: [] for name in new}
            chosen.append((row["substrate"], products, row))
    return chosen, children, roots


def _graph(table: pd.DataFrame) -> Figure:
    cuts = table[table["kind"] != "loss"]
    # A modification's own plus sign is no separator.
    cuts = cuts.assign(**{name: cuts[name].str.replace("[+", "[", regex=False) for name in ("substrate", "products")})
    chosen, children, roots = _drawn(cuts)
    depth, x, leaves = defaultdict[str, int](int), dict[str, float](), iter(range(_MOST_BRANCHES + 1))
    for _ in chosen:  # the longest path, so that every arrow points down
        for substrate, products, _ in chosen:
            depth.update({name: max(depth[name], depth[substrate] + 1) for name in products})

    def place(name: str) -> float:
        x[name] = float(np.mean([place(child) for child in children[name]])) if children[name] else next(leaves)
        return x[name]

    for root in roots:
        place(root)
    columns, rows = 1 + max(x.values(), default=0), 1 + max(depth.values(), default=0)
    caption = "Rates are per hour. " + f"These are the {len(chosen)} cuts of {len(cuts)} that carry most." * (
        len(chosen) < len(cuts)
    )
    limits = Axis(includes=[-0.45, columns - 0.55]), Axis(includes=[0.1, 0.9 - rows])
    figure = Figure("The degradation graph", *limits, caption, has_axes=False, columns=2, height=int(50 + 72 * rows))
    labels = []
    for substrate, products, row in chosen:
        colour, label = (BLUE, "determined by the data") if row["identifiable"] else (ORANGE, "rests on a prior")
        start, width = complex(x[substrate], -depth[substrate] - 0.16), 1.2 + 2.5 * min(row["turnover"], 1)
        ends = [complex(x[name], -depth[name] + 0.17) for name in products]
        fork = complex(np.mean(ends)) * 0.55 + start * 0.45
        if len(ends) > 1:
            fork = complex(0.3 * start.real + 0.7 * np.mean(ends).real, start.imag - 0.33)
            figure.add("segments", [start.real, fork.real], [start.imag, fork.imag], colour, width)
        for end in ends:
            origin = fork if len(ends) > 1 else start
            figure.add("arrows", [origin.real, end.real], [origin.imag, end.imag], colour, width, label)
        labels.append((fork + (0.08j if len(ends) == 1 else 0), f"{row['rate_per_h']:.2g}"))
    figure.add(
        "texts", [at.real for at, _ in labels], [at.imag for at, _ in labels], INK, texts=[text for _, text in labels]
    )
    texts = [shortened(name, 40 if name in roots and len(roots) == 1 else int(80 / columns)) for name in x]
    return figure.add("boxes", list(x.values()), [-depth[name] for name in x], GREY, texts=texts)


def _cuts(bonds: pd.DataFrame) -> Figure:
    letters = [*bonds["p1"], bonds["p1_prime"].iloc[-1]]
    is_short = len(letters) <= _LONGEST_LETTERED
    axis = Axis("residue", names=letters, thinned=False) if is_short else Axis("residues before the bond")
    figure = Figure(
        "Cuts along the sequence", axis, Axis("share of the substrate cut", includes=[0]), columns=2, height=220
    )
    return figure.bars(
        bonds["position"].to_numpy() - 0.5 * is_short, bonds["activity"].to_numpy(), 0.6 if is_short else 1.0
    )
