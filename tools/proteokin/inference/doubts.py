"""Tell when the sampled times cannot determine a rate."""

import numpy as np

from proteokin.inference.least_squares import Model
from proteokin.models.arrays import Array
from proteokin.models.turnover import TwoCompartment, TwoRate


def rate_doubts(log_k: Array, amplitude: float, times: Array, model: Model, widest: float = 3.0) -> list[str]:
    """`log_k` is the estimate and its interval, `times` count from the delay, and `widest` is a sound fold range."""
    k_c, fold, kinetics = np.exp(log_k[0]), np.exp(min(log_k[2] - log_k[1], 100)), model.kinetics
    if model.plateau is None and (k_c * times[-1] < 0.3 or (k_c * times[-1] < 1 and fold > 1.5)):
        known = (
            f"lambda·k_c² (about {amplitude * k_c**2:.2g} /h²)"
            if isinstance(kinetics, TwoCompartment)
            else "lambda·k_c, so give --plateau"
        )
        return [
            f"the rate is not determined, as the protein is too slow for the sampled times: the data fix only {known}"
        ]
    if k_c * times[times > 0].min(initial=np.inf) > 8:
        return ["the rate is not determined, as the protein is too fast for the sampled times"]
    if fold > widest:
        return [f"the rate is poorly determined (its interval spans a factor of {fold:.3g})"]
    if isinstance(kinetics, TwoRate) and k_c > kinetics.precursor_per_h / 2:
        return [
            "the rate is near or above the precursor's, and the two could be swapped: it rests on that rate being right"
        ]
    return []
