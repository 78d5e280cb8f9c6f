"""A degradation graph."""

import re
from collections import defaultdict
from collections.abc import Callable

import numpy as np
import pandas as pd

from proteokin.report.figure import BLUE, GREY, INK, ORANGE, PALETTE, Axis, Figure, shortened
from proteokin.report.results import Results
from proteokin.report.section import Column, Groups, Section, joined, phrase, split

_TOOL = "build-degradation-graph"
_MOST_BRANCHES, _MOST_REACTIONS, _LONGEST_LETTERED = 7, 30, 60
_MOST_FIGURES = 6
_LONGEST_SHOWN = 35  # residues


def reactions(results: Results) -> Section | None:
    table, cleavage = (results.tables.get(f"{_TOOL}/{name}") for name in ("reactions", "cleavage"))
    if table is None:
        return None
    table = _with_group(table)
    if len(table) > _MOST_REACTIONS:
        table = table.sort_values("turnover", ascending=False, kind="stable", ignore_index=True)
    substrates = [] if cleavage is None else list(_with_group(cleavage).groupby(["substrate", "group"], sort=False))
    overview = [_graph(rows, group) for group, rows in list(table.groupby("group", sort=False))[:_MOST_FIGURES]]
    overview += [_cuts(rows, group) for (_, group), rows in substrates[:_MOST_FIGURES]]
    course, fades = _courses(results), "enzyme_half_life_h" in table and bool(table["enzyme_half_life_h"].notna().any())

    def details(row: int) -> list[Figure]:
        return course(_peptides_of(table, row), [table["group"][row]])

    text = (
        "Proteolysis was described by a degradation graph with first-order kinetics (Aiche et al., PLoS "
        "ONE 7, e40656, 2012)"
        + phrase(
            {"information": "an information criterion", "paper": "the published score"}.get(
                results.setting(_TOOL, "score")
            ),
            ", chosen by {}",
        )
        + ". Rates have 95 % intervals that include the uncertainty of the peptides' response factors, and the scatter "
        "between any replicates."
        + " They were fitted by the published weighted least squares." * (results.setting(_TOOL, "fit") == "paper")
        + " The enzyme's activity was fitted as falling exponentially, and rates are those at time 0." * fades
    )
    columns = [Column(name.capitalize(), name) for name in ("substrate", "products", "kind", "group")]
    columns += [
        Column("Rate (1/h)", "rate_per_h"),
        *[Column("Enzyme's half-life (h)", "enzyme_half_life_h")] * fades,
        Column("Share of the substrate", "turnover"),
        Column("Alternative", "alternative"),
    ]
    shown = table.assign(**{name: table[name].map(_abridged) for name in ("substrate", "products", "alternative")})
    return Section(_TOOL, "Cuts and their rates", "reaction", table, text, overview, shown, columns, details)


def comparison(results: Results) -> Section | None:
    table = results.tables.get(f"{_TOOL}/comparison")
    if table is None:
        return None
    shown = table.assign(**{name: table[name].map(_abridged) for name in ("substrate", "products")})
    columns = [Column(name.capitalize(), name) for name in ("substrate", "products", "group", "reference")]
    columns += [Column("Ratio of rates", "rate_ratio"), Column("q", "q_value")]
    columns.append(Column("Ratio of all the substrate's cuts", "total_rate_ratio"))
    text = (
        "The groups' digests were fitted together, with one graph and one set of response factors. The interval of a "
        "ratio of rates includes the scatter between replicates (DerSimonian and Laird, Control Clin Trials 7, 177, "
        "1986), and p-values were adjusted by Benjamini and Hochberg's method."
    )
    course = _courses(results)

    def details(row: int) -> list[Figure]:
        return course(_peptides_of(table, row), [table["reference"][row], table["group"][row]])

    return Section(_TOOL, "Cuts compared between groups", "comparison", table, text, [], shown, columns, details)


def _with_group(table: pd.DataFrame) -> pd.DataFrame:
    """Older results have no such column."""
    return table if "group" in table else table.assign(group="")


def _peptides_of(table: pd.DataFrame, row: int) -> list[str]:
    return [table["substrate"][row], *re.split(r"\+(?![^[]*\])", table["products"][row])]


def _abridged(names: str) -> str:
    """A whole protein's sequence would crowd out the rates."""
    return re.sub(
        r"[A-Z]+", lambda match: match[0] if len(match[0]) <= _LONGEST_SHOWN else shortened(match[0], 13), names
    )


def peptides(results: Results) -> Section | None:
    table = results.tables.get(f"{_TOOL}/peptides")
    if table is None:
        return None
    table = _with_group(table).sort_values(
        "r_squared", key=pd.isna, kind="stable", ignore_index=True
    )  # the fitted ones first
    columns = [Column("Peptide", "peptide"), Column("From", "start"), Column("To", "end"), Column("R²", "r_squared")]
    columns += [Column("Group", "group"), Column("Isobaric with", "isobaric_with")]
    course, names, groups = _courses(results), list(table["peptide"]), list(table["group"])
    return Section(
        _TOOL, "Peptides", "peptide", table, "", [], table, columns, lambda row: course([names[row]], [groups[row]])
    )


def _courses(results: Results) -> Callable[[list[str], list[str]], list[Figure]]:
    """Return a function that draws each of some peptides, in some groups."""
    tables = (results.tables.get(f"{_TOOL}/{name}") for name in ("curves", "points"))
    curves, points = (Groups(None if one is None else _with_group(one), "peptide", "group") for one in tables)

    def course(name: str, groups: list[str]) -> Figure:
        is_seen, is_alone = any(points.get(name, group) for group in groups), len(groups) == 1
        title = joined(name, *groups) if is_alone else name
        figure = Figure(
            title, Axis("time (h)"), Axis("intensity" if is_seen else "share of the substrate", includes=[0])
        )
        for group, colour in zip(groups, PALETTE, strict=False):
            curve, seen = next(iter(split(curves.get(name, group), "start").values()), None), points.get(name, group)
            if curve is None:
                continue
            for number, (replicate, own) in enumerate(split(seen, "replicate").items()):
                look, label = (PALETTE[number % 6], replicate or "measured") if is_alone else (colour, "")
                figure.add("dots", own["time_h"], own["intensity"], look, label=label)
            look, label = (INK, "model") if is_alone else (colour, group)
            figure.add("line", curve["time_h"], curve["intensity" if seen else "concentration"], look, label=label)
        return figure

    return lambda names, groups: [figure for name in names if (figure := course(name, groups)).layers]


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


def _graph(table: pd.DataFrame, group: str) -> Figure:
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
    figure = Figure(
        "The degradation graph" + f": {group}" * bool(group),
        *limits,
        caption,
        has_axes=False,
        columns=2,
        height=int(50 + 72 * rows),
    )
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


def _cuts(bonds: pd.DataFrame, group: str) -> Figure:
    letters = [*bonds["p1"], bonds["p1_prime"].iloc[-1]]
    is_short = len(letters) <= _LONGEST_LETTERED
    axis = Axis("residue", names=letters, thinned=False) if is_short else Axis("residues before the bond")
    figure = Figure(
        "Cuts along the sequence" + f": {group}" * bool(group),
        axis,
        Axis("share of the substrate cut", includes=[0]),
        columns=2,
        height=220,
    )
    return figure.bars(
        bonds["position"].to_numpy() - 0.5 * is_short, bonds["activity"].to_numpy(), 0.6 if is_short else 1.0
    )
