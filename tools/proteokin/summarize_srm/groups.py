"""Fold changes between groups, with the subject as the unit, and the CVs of technical replicates."""

from typing import Any

import numpy as np
import pandas as pd

from proteokin.formats.schemas import with_intervals
from proteokin.formats.tables import Name, table_of
from proteokin.inference.comparison import q_values, reference_group
from proteokin.runtime.progress import say
from proteokin.runtime.status import failure, verdict
from proteokin.summarize_srm.peaks import SAMPLE

_KEYS = ["protein", "fluid", "group", "reference"]
_COLUMNS = [*with_intervals("log2_fold_change"), "se", "degrees_of_freedom", "p_value", "q_value", "test", "subjects",
            "reference_subjects", "status", "reason"]  # fmt: skip


def compare_groups(abundance: pd.DataFrame, given_reference: str | None, is_shard: bool) -> pd.DataFrame:
    reference = reference_group(abundance["group"].unique(), given_reference, is_shard)
    grouped = abundance[abundance["group"] != ""]
    rows: dict[Name, dict[str, Any]] = {}
    if grouped["group"].nunique() > 1:
        if (grouped["subject"] == "").any():
            say("Runs without a subject count as one subject each. Name the subjects if any are technical replicates.")
        subjects = _subject_means(grouped)
        measured = dict(iter(subjects.groupby(["protein", "fluid"])))
        for (protein, fluid), groups in grouped.groupby(["protein", "fluid"])["group"].unique().items():
            for group in set(groups) - {reference}:
                own = measured.get((protein, fluid), subjects.iloc[:0])
                rows[protein, fluid, group, reference] = _test(
                    own[own["group"] == group], own[own["group"] == reference]
                )
    comparison = table_of(rows, _KEYS, _COLUMNS)
    if (comparison["test"] == "paired").any():
        say("Subjects with the same name in two groups were compared as pairs.")
    return comparison.assign(q_value=q_values(comparison["p_value"].to_numpy(dtype=float)))


def _subject_means(abundance: pd.DataFrame) -> pd.DataFrame:
    """Average technical replicates, then times, so that a subject counts once in each group."""
    seen = abundance.dropna(subset="log2_abundance")
    seen = seen.assign(subject=seen["subject"].mask(seen["subject"] == "", "run " + seen["run"]))
    cohort = ["protein", "fluid", "group"]
    by_time = seen.groupby([*cohort, "subject", "time_h"], dropna=False)["log2_abundance"].mean()
    # A subject who lacks a time must not seem to differ by that time's effect.
    own = by_time.groupby([*cohort, "subject"]).transform("mean")
    time_effect = (by_time - own).groupby([*cohort, "time_h"], dropna=False).transform("mean")
    means = (by_time - time_effect).groupby([*cohort, "subject"]).mean().to_frame()
    blocks = seen.groupby([*cohort, "subject"])["block"].agg(["first", "nunique"])
    return means.assign(block=blocks["first"].where(blocks["nunique"] == 1, "")).reset_index()


def _test(group: pd.DataFrame, reference: pd.DataFrame) -> dict[str, Any]:
    from statsmodels.regression.linear_model import OLS

    row: dict[str, Any] = {"subjects": len(group), "reference_subjects": len(reference)}
    if group.empty or reference.empty:
        return row | failure(f"not seen in the {'group' if group.empty else 'reference group'}")
    both, warnings = np.intersect1d(group["subject"], reference["subject"]), []
    if 2 * len(both) >= len(group) + len(reference) - len(both):
        first, second = (
            side.set_index("subject").loc[both, "log2_abundance"].to_numpy() for side in (group, reference)
        )
        values, design = first - second, np.ones((len(both), 1))
        row = {"subjects": len(both), "reference_subjects": len(both), "test": "paired"}
    else:
        if len(both):  # the few who are in both groups count in the smaller only
            if len(group) > len(reference):
                group = group[~group["subject"].isin(both)]
            else:
                reference = reference[~reference["subject"].isin(both)]
        values = np.concatenate([group["log2_abundance"], reference["log2_abundance"]])
        block = np.unique(np.concatenate([group["block"], reference["block"]]), return_inverse=True)[1]
        design = np.column_stack([np.arange(len(values)) < len(group), np.eye(block.max() + 1)[block]])
        if np.linalg.matrix_rank(design) < design.shape[1]:
            design = np.column_stack([design[:, 0], np.ones(len(values))])
            warnings.append("the groups were run in different blocks, so this may be a difference between blocks")
        row = {"subjects": len(group), "reference_subjects": len(reference), "test": "unpaired"}
    fit = OLS(values, design).fit()
    row["log2_fold_change"] = fit.params[0]
    if fit.df_resid < 1:
        return row | verdict([*warnings, "too few subjects for a test: technical replicates do not count"])
    if fit.ssr < 1e-20:
        return row | verdict([*warnings, "no test, as the subjects do not vary"])
    row["log2_fold_change_lower"], row["log2_fold_change_upper"] = fit.conf_int()[0]
    return row | {"se": fit.bse[0], "degrees_of_freedom": fit.df_resid, "p_value": fit.pvalues[0]} | verdict(warnings)


def replicate_cvs(abundance: pd.DataFrame) -> pd.DataFrame:
    """Return the CV, on the linear scale, of each protein in each sample that was run more than once."""
    seen = abundance[abundance["own_log2"].notna() & abundance.duplicated(["protein", "source"], keep=False)]
    areas = np.exp2(seen["own_log2"]).groupby([seen[name] for name in ["protein", *SAMPLE, "source"]], dropna=False)
    table = pd.DataFrame({"runs": areas.count(), "cv_percent": 100 * areas.std() / areas.mean()}).reset_index()
    return table[table["runs"] > 1].drop(columns="source").reset_index(drop=True)
