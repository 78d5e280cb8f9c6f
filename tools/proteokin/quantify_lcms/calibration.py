"""Calibration curves, and limits of detection and quantitation, from runs of known concentration."""

from typing import Any

import numpy as np
import pandas as pd

from proteokin.formats.columns import Columns, simplified
from proteokin.formats.schemas import SYNONYMS, with_intervals
from proteokin.formats.tables import Name, table_of
from proteokin.quantify_lcms.line import Line
from proteokin.runtime.status import OK, WARNING, failure, verdict

PROTEIN_COLUMNS = [*with_intervals("concentration", "response"), "known_concentration", "peptides", "status", "reason"]
_BEYOND = ["below the limit of detection", "below the limit of quantitation", "above the highest calibrator"]
_COLUMNS = ["slope", "intercept", "r_squared", "lod", "loq", "highest", "points", "status", "reason"]
_ACCURACY = 0.2


def known_concentrations(runs: pd.DataFrame) -> pd.Series:
    """Return each run's concentration if it is a calibrator or a blank, from the sheet's columns."""
    columns = Columns(runs, "the sample sheet")
    known = columns.numbers(header := columns.find(*SYNONYMS["concentration"]))
    columns.refuse(known < 0, header or "", "a concentration cannot be negative")
    kinds = np.array([simplified(kind) for kind in columns.text(columns.find("sample type"))])
    known = np.where(np.isin(kinds, ["qc", "qualitycontrol", "unknown"]), np.nan, known)
    return pd.Series(np.where((kinds == "blank") & np.isnan(known) & bool(header), 0.0, known), index=runs.index)


def calibrate(proteins: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the proteins with their concentrations, and the curves. Without a curve, that is the response."""
    # From the digits that a table keeps, so that runs quantified apart and merged give the same.
    measured = [*with_intervals("response"), "known_concentration"]
    proteins = proteins.assign(**{name: [float(f"{value:.8g}") for value in proteins[name]] for name in measured})
    calibrators = proteins.dropna(subset=["known_concentration", "response"])
    curves: dict[Name, dict[str, Any]] = {(name,): _curve(rows) for name, rows in calibrators.groupby("protein")}
    table = table_of(curves, ["protein"], _COLUMNS)
    own = proteins[["protein"]].merge(table, how="left").set_axis(proteins.index)
    values = proteins[with_intervals("response")].to_numpy(float, copy=True)
    for name, rows in proteins.groupby("protein").indices.items():
        if line := curves.get((name,), {}).get("line"):
            response, _, upper = values[rows].T  # the lower bound may have been cut off at zero
            values[rows] = line.read(response, upper - response).T
    proteins[with_intervals("concentration")] = values
    value = proteins["concentration"]
    beyond = np.select(
        [
            value < own["lod"].astype(float),
            value < own["loq"].astype(float),
            value > (1 + _ACCURACY) * own["highest"].astype(float),
        ],
        _BEYOND,
        "",
    )
    proteins.loc[(beyond != "") & (proteins["status"] == OK), "status"] = WARNING
    proteins["reason"] = ["; ".join(filter(None, pair)) for pair in zip(proteins["reason"], beyond, strict=True)]
    return proteins, table


def without_calibration(proteins: pd.DataFrame) -> pd.DataFrame:
    """Take back the warnings that `calibrate` gave, before it is run on more calibrators."""
    reason = proteins["reason"].str.replace(f"(; )?({'|'.join(_BEYOND)})$", "", regex=True)
    return proteins.assign(reason=reason, status=proteins["status"].mask(reason == "", OK))


def _curve(rows: pd.DataFrame) -> dict[str, Any]:
    known, response = rows["known_concentration"].to_numpy(), rows["response"].to_numpy()
    if len(np.unique(known)) < 3:
        return {"points": len(rows)} | failure("a curve needs three concentrations, so none was applied")
    errors = (rows["response_upper"] - rows["response"]).to_numpy() / 2 + 1e-9 * response.max() + 1e-300
    line = Line.through(known, response, errors)
    slope = line.slope
    if not (slope > 0 and np.ptp(response) > 0):
        return {"points": len(rows)} | failure(
            "the response does not rise with the concentration, so no curve was applied"
        )
    found = line.concentration(response)
    # The noise at zero: the blanks' scatter, or the lowest runs' own errors if those are larger.
    blanks = response[known == 0]
    noise = max(np.median(errors[known == known.min()]), blanks.std(ddof=1) if len(blanks) > 1 else 0) / slope
    error = pd.Series(found[known > 0] / known[known > 0] - 1).groupby(known[known > 0]).agg(["mean", "std"])
    sound = ((error["mean"].abs() <= _ACCURACY) & ~(error["std"] > _ACCURACY)).to_numpy()
    # The range ends at the highest sound level, and reaches down to the first unsound one.
    top = np.flatnonzero(sound).max(initial=-1)
    bottom = np.flatnonzero(~sound[: top + 1]).max(initial=-1) + 1
    return {
        "line": line,
        "slope": slope,
        "intercept": line.intercept,
        "r_squared": np.corrcoef(known, response)[0, 1] ** 2,
        "lod": 3.3 * noise,
        "loq": max(10 * noise, error.index[bottom]) if top >= 0 else np.nan,
        "highest": error.index[top] if top >= 0 else np.nan,
        "points": len(rows),
        **verdict(["fewer than three calibrators lie within 20 % of the line"] * bool(top - bottom < 2)),
    }
