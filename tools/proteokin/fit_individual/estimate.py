"""What either estimator returns."""

from dataclasses import dataclass

import numpy as np

from proteokin.models.arrays import Array

QUANTILES = np.array([0.5, 0.025, 0.975])


@dataclass(frozen=True)
class Estimate:
    """Each parameter is three numbers: the estimate, and the lower and upper end of its 95 % interval."""

    log_k: Array
    amplitude: Array
    shift: Array
    delay_h: Array
    peptide_sd: float  # of ln k_c between observations
    draws: Array  # [(ln k_c, lambda, delay), draw], for the band around the curve
