"""Paired plasma and CSF curves from the equations of Giroux et al. 2024 (Eqs. 5 and 6), by an ODE solver."""

import numpy as np
import pandas as pd

from proteokin.models.arrays import Array
from proteokin.simulate.labelling import integrate_pulse

# The paper's three patterns of CSF beside plasma: typical k_1, k_2 and lambda_2 / lambda_1.
_PATTERNS = {"slower": (0.2, 0.1, 0.02), "like": (0.08, 0.16, 1.0), "faster": (0.04, 0.4, 2.0)}
_PROTEIN_SD = 0.2


def paired_parameters(
    units: pd.DataFrame, subject_sd: float, random: np.random.Generator, exchange_spread: float = 1.0
) -> pd.DataFrame:
    """Return a pattern and the simplified model's parameters for each protein and subject."""
    protein = pd.factorize(units["protein"])[0]
    pattern = np.array(list(_PATTERNS))[protein % len(_PATTERNS)]
    k_1, k_2, strength = np.array([_PATTERNS[name] for name in pattern]).T
    typical = {"lambda_1": 0.15, "k_1": k_1, "k_10": k_1, "lambda_2": 0.15 * strength, "k_2": k_2, "k_20": k_2}
    typical |= {"k_13": 0.1, "k_31": 0.1, "k_23": 0.05, "k_32": 0.05}
    scatter = random.lognormal(0, _PROTEIN_SD, (len(typical), protein.max() + 1))[:, protein]
    scatter *= random.lognormal(0, subject_sd / 2, scatter.shape)
    if exchange_spread > 1:
        for name in ("k_13", "k_31", "k_23", "k_32"):
            typical[name] = typical[name] * exchange_spread ** random.uniform(-1, 1, protein.max() + 1)[protein]
    return units.assign(
        pattern=pattern, **{name: typical[name] * row for name, row in zip(typical, scatter, strict=True)}
    )


def paired_curves(parameters: pd.DataFrame, time_h: Array, labelling_h: float) -> dict[str, Array]:
    """Return each compartment's curves [protein and subject, time]."""
    p = {name: column.to_numpy() for name, column in parameters.items()}

    def change(state: Array, tracer: float) -> Array:
        alpha, beta, gamma, delta, chi = state
        return np.array(
            [
                (p["lambda_1"] * tracer - alpha) * p["k_1"],
                p["k_1"] * alpha - (p["k_10"] + p["k_13"]) * beta + p["k_31"] * chi,
                (p["lambda_2"] * tracer - gamma) * p["k_2"],
                p["k_2"] * gamma - (p["k_20"] + p["k_23"]) * delta + p["k_32"] * chi,
                p["k_13"] * beta + p["k_23"] * delta - (p["k_31"] + p["k_32"]) * chi,
            ]
        )

    states = integrate_pulse(change, (5, len(parameters)), time_h, labelling_h)
    return {"plasma": states[1], "cns": states[3], "csf": states[4]}
