"""Concentrations read from calibration lines, beside the true ones."""

import numpy as np
import pandas as pd

from benchmarks.figures import covered, percent, publish
from proteokin.quantify_lcms.calibration import calibrate

DESIGNS = {
    "a blank and 4 levels": [0, *np.geomspace(1, 30, 4)],
    "8 levels": np.geomspace(0.5, 100, 8),
    "a blank and 6 levels, in triplicate": np.repeat([0, *np.geomspace(0.5, 100, 6)], 3),
}


def responses(levels, preparation_cv, curves, unknowns=10):
    """Each run's interval knows the noise of its peak, but not how well the sample was pipetted."""
    random = np.random.default_rng(len(levels))
    true = np.hstack([np.tile(levels, (curves, 1)), 30 ** random.uniform(size=(curves, unknowns))])
    signal = 0.8 * true * random.lognormal(0, preparation_cv, true.shape)
    error = np.sqrt(0.04**2 + 0.03**2 * signal)
    response = (0.1 + signal + error * random.standard_normal(true.shape)).ravel()
    return pd.DataFrame(
        {
            "protein": np.repeat(np.arange(curves), true.shape[1]).astype(str),
            "true": true.ravel(),
            "known_concentration": np.where(np.arange(true.shape[1]) < len(levels), true, np.nan).ravel(),
            "response": response.clip(0),
            "response_lower": (response - 1.96 * error.ravel()).clip(0),
            "response_upper": response.clip(0) + 1.96 * error.ravel(),
            "status": "ok",
            "reason": "",
        }
    )


def coverage(levels, preparation_cv, curves):
    rows = calibrate(responses(levels, preparation_cv, curves)).proteins.query("known_concentration.isna()")
    return covered(rows, "concentration", rows["true"])


if __name__ == "__main__":
    publish(
        "lcms-calibration",
        [
            {"calibrators": name}
            | {f"pipetting CV {100 * cv:.0f} %": percent(coverage(levels, cv, 1000)) for cv in (0, 0.02, 0.05, 0.1)}
            for name, levels in DESIGNS.items()
        ],
    )
