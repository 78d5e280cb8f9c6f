"""Tell when the sampled times cannot determine a rate."""

import numpy as np

from proteokin.models.arrays import Array


def rate_doubts(log_k: Array, amplitude: float, times: Array, widest: float = 3.0) -> list[str]:
    """`log_k` is the estimate and its interval, `times` count from the delay, and `widest` is a sound fold range."""
    k_c, fold = np.exp(log_k[0]), np.exp(min(log_k[2] - log_k[1], 100))
    if k_c * times[-1] < 0.3 or (k_c * times[-1] < 1 and fold > 1.5):
        return [
            "the rate is not determined, as the protein is too slow for the sampled times: "
            f"the data fix only lambda·k_c² (about {amplitude * k_c**2:.2g} /h²)"
        ]
    if k_c * times[times > 0].min(initial=np.inf) > 8:
        return ["the rate is not determined, as the protein is too fast for the sampled times"]
    return [f"the rate is poorly determined (its interval spans a factor of {fold:.3g})"] if fold > widest else []
