"""Do the intervals hold the truth in each design, are discoveries true, and are bad runs named and no others?"""

from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.figures import covered, percent, publish
from benchmarks.studies import DESIGNS, analysed

PROTEINS, SEEDS = 50, (11, 12, 13)
MICE = "diet, one time each"


def scored(name, seed, **changes):
    """Return a study's fits beside their truth."""
    study = analysed(PROTEINS, seed, **DESIGNS[name] | changes)
    tables = {"groups": study.groups, "subjects": study.subjects, "comparison": study.comparison}
    tables |= {"bayes": study.own("bayes"), "qnb": study.own("qnb"), "runs": study.study.runs}
    return tables | ({"t-test": t_tests(study)} if name == MICE else {})


def t_tests(study):
    """Each point gives a rate by the one-pool formula, and each mouse the median of its points.

    Times differ in that formula's bias, so each time's mean is taken out first, which favours this test.
    """
    points = study.ria.dropna(subset="ria")
    share = (points["ria"] / 0.5 / points["label_sites"].clip(lower=1) ** 0).clip(1e-3, 0.999)
    points = points.assign(log_k=np.log(-np.log1p(-share) / points["time_h"]))[points["label_sites"] == 1]
    mice = points.groupby(["protein", "group", "subject", "time_h"])["log_k"].median()
    mice -= mice.groupby(["protein", "time_h"]).transform("mean")
    rows = []
    for protein, own in mice.groupby("protein"):
        groups = [values for _, values in own.groupby("group")]
        if len(groups) == 2 and min(map(len, groups)) > 1:
            rows.append({"protein": protein, "p_value": stats.ttest_ind(*groups).pvalue})
    table = pd.DataFrame(rows).dropna()
    ratios = study.simulation.truth.groupby("protein")["k_c_ratio"].max()
    return table.assign(
        q_value=stats.false_discovery_control(table["p_value"]), k_c_ratio_true=table["protein"].map(ratios)
    )


def joined(studies):
    return {name: pd.concat([one[name] for one in studies], ignore_index=True) for name in studies[0]}


def calls(comparison):
    called, changed = comparison["q_value"] <= 0.05, comparison["k_c_ratio_true"] != 1
    return (called & changed).sum(), (called & ~changed).sum()


def design_row(name, tables):
    def share(table, column="k_c_per_h", truth="k_c_per_h_true"):
        return percent(covered(tables[table], column, tables[table][truth])) if len(tables[table]) else "no fits"

    true, false = calls(tables["comparison"])
    return {
        "design": name,
        "groups": share("groups", truth="typical_k_c_per_h"),
        "subjects": share("subjects"),
        "ratios": share("comparison", "k_c_ratio", "k_c_ratio_true"),
        "own rates, bayes": share("bayes"),
        "own rates, qnb": share("qnb"),
        "false of all calls": f"{false} of {true + false}",
        "runs named": f"{(tables['runs']['status'] != 'ok').sum()} of {len(tables['runs'])}",
    }


def power_rows(tables):
    changed = (tables["comparison"]["k_c_ratio_true"] != 1).sum()
    tests = {"fit-population": calls(tables["comparison"]), "t-test on the mice's medians": calls(tables["t-test"])}
    return [{"test": name, "changed": changed, "found": true, "false": false} for name, (true, false) in tests.items()]


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        futures = {name: [pool.submit(scored, name, seed) for seed in SEEDS] for name in DESIGNS}
        results = {name: joined([one.result() for one in own]) for name, own in futures.items()}
    publish("design-coverage", [design_row(name, tables) for name, tables in results.items()])
    publish("design-power", power_rows(results[MICE]))
