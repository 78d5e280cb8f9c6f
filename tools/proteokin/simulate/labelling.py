"""Labelling curves from an ODE solver, so that simulations share no shortcut with the fits."""

from collections.abc import Callable

import numpy as np
from scipy.integrate import solve_ivp

from proteokin.models.arrays import Array


def integrate_pulse(
    change: Callable[[Array, float], Array], shape: tuple[int, ...], time_h: Array, labelling_h: float
) -> Array:
    """Solve d(state)/dt = change(state, tracer) from an unlabelled start. Times run along the last axis."""
    states = np.zeros((int(np.prod(shape)), len(time_h)))
    state, last = np.zeros(len(states)), float(time_h.max())
    # In two legs, so that the solver never steps over the end of labelling.
    for start, end, tracer in ((0.0, min(labelling_h, last), 1.0), (labelling_h, last, 0.0)):
        if start < end:
            inside = (time_h > start) & (time_h <= end)
            stops, place = np.unique([*time_h[inside], end], return_inverse=True)
            leg = solve_ivp(
                lambda _, flat, tracer: change(flat.reshape(shape), tracer).ravel(),
                (start, end), state, "DOP853", stops, args=(tracer,), rtol=1e-9, atol=1e-12,
            )  # fmt: skip
            states[:, inside], state = leg.y[:, place[:-1]], leg.y[:, -1]
    return states.reshape(*shape, len(time_h))


def two_compartments(k_c: Array, time_h: Array, labelling_h: float, precursor_rate: float | None = None) -> Array:
    """Return beta / lambda [rate, time]. The precursor has the protein's rate, its own, or (inf) no lag at all."""

    def change(state: Array, tracer: float) -> Array:
        alpha, beta = state
        if precursor_rate == np.inf:
            return np.array([0 * alpha, (tracer - beta) * k_c])
        return np.array([(tracer - alpha) * (precursor_rate or k_c), (alpha - beta) * k_c])

    beta: Array = integrate_pulse(change, (2, len(k_c)), time_h, labelling_h)[1]
    return beta
