"""The exact step response of a compartment system, and its gradient, by uniformisation (Jensen 1953).

With q at least the fastest rate, exp(At) is the Poisson(qt) average of the powers of I + A/q. No term is
negative and no rate is subtracted from another, so coinciding rates cost no accuracy. A delayed flow adds one
such sum for each time that label has passed through it.
"""

import math
from collections.abc import Callable
from typing import TypeVar, cast

import numba
import numpy as np

from proteokin.models.arrays import Array
from proteokin.models.compartments import COEFFICIENTS, CSF, DELAY, DELAYED_RATE, PLASMA, STATES

Function = TypeVar("Function", bound=Callable[..., object])
_MOST_STEPS = 20_000.0  # q·t beyond this gives NaN: such a rate means nothing at these sampling times


def compiled(function: Function) -> Function:
    return cast(Function, numba.njit(cache=True, error_model="numpy", fastmath={"contract", "reassoc"})(function))


@compiled
def coefficients(terms: Array, log_parameters: Array) -> Array:
    values = np.zeros(COEFFICIENTS)
    for row in range(len(terms)):
        values[int(terms[row, 0])] += _term(terms, row, log_parameters)
    return values


@compiled
def add_parameter_gradient(terms: Array, log_parameters: Array, by_coefficient: Array, gradient: Array) -> None:
    for row in range(len(terms)):
        slope = by_coefficient[int(terms[row, 0])] * _term(terms, row, log_parameters)
        gradient[int(terms[row, 2])] += slope
        if terms[row, 3] >= 0:
            gradient[int(terms[row, 3])] += slope


@compiled
def _term(terms: Array, row: int, log_parameters: Array) -> float:
    second = log_parameters[int(terms[row, 3])] if terms[row, 3] >= 0 else 0.0
    return float(terms[row, 1] * math.exp(log_parameters[int(terms[row, 2])] + second))


@compiled
def _last_step(mean: float) -> int:
    """Beyond this, a Poisson distribution holds less than 1e-13."""
    return int(mean + 7.5 * math.sqrt(mean) + 13)


@compiled
def _poisson(mean: float, weights: Array) -> int:
    """Fill in the probabilities that matter, up to `_last_step`, and return the first of them."""
    first = max(int(mean - 7.5 * math.sqrt(mean)), 0)
    weight = math.exp(first * math.log(mean) - mean - math.lgamma(first + 1.0))
    for step in range(first, _last_step(mean) + 1):
        weights[step] = weight
        weight *= mean / (step + 1)
    return first


@compiled
def powers(system: Array, last_h: float) -> tuple[float, Array]:
    """Return q, and the state after each step [passes through the delay, step, state]."""
    q = 1 / last_h
    for state in range(STATES):
        q = max(q, -system[state * STATES + state])
    if not q * last_h < _MOST_STEPS:
        return 1 / last_h, np.full((1, _last_step(1.0) + 2, STATES), np.nan)
    passes = 1
    if system[DELAYED_RATE] > 0:
        # Every further pass takes one step there and one step back.
        round_trips = math.sqrt(system[DELAYED_RATE] * system[PLASMA * STATES + CSF]) * last_h / 2
        passes += int(min(last_h / system[DELAY], round_trips + 4 * math.sqrt(round_trips) + 7))
    states = np.zeros((passes, _last_step(q * last_h) + 3, STATES))
    states[0, 0, 0] = 1.0
    inverse = 1 / q
    for turn in range(passes):
        for step in range(_last_step(q * max(last_h - turn * system[DELAY], 0.0)) + 1):
            for target in range(STATES):
                change = 0.0
                for source in range(STATES):
                    change += system[target * STATES + source] * states[turn, step, source]
                states[turn, step + 1, target] = states[turn, step, target] + change * inverse
            if turn:
                states[turn, step + 1, CSF] += system[DELAYED_RATE] * inverse * states[turn - 1, step, PLASMA]
    return q, states


@compiled
def step_response(system: Array, q: float, states: Array, time_h: Array) -> Array:
    """Return the states [time, state] under tracer that begins at time 0 and never stops."""
    response, weights = np.zeros((len(time_h), STATES)), np.empty(states.shape[1])
    for index in range(len(time_h)):
        for turn in range(len(states)):
            mean = q * (time_h[index] - turn * system[DELAY])
            if mean > 0:
                for step in range(_poisson(mean, weights), _last_step(mean) + 1):
                    for state in range(STATES):
                        response[index, state] += weights[step] * states[turn, step, state]
    return response


@compiled
def response_gradient(system: Array, q: float, states: Array, time_h: Array, by_response: Array) -> Array:
    """Return the gradient of sum(by_response * step_response) by the coefficients. It does not depend on q."""
    gradient, adjoint, weights = np.zeros(COEFFICIENTS), np.zeros(states.shape), np.empty(states.shape[1])
    last = np.zeros(len(states), dtype=np.int64)
    for index in range(len(time_h)):
        for turn in range(len(states)):
            mean = q * (time_h[index] - turn * system[DELAY])
            if mean > 0:
                last[turn] = max(last[turn], _last_step(mean))
                for step in range(_poisson(mean, weights), _last_step(mean) + 1):
                    for state in range(STATES):
                        share = weights[step] * by_response[index, state]
                        adjoint[turn, step, state] += share
                        if turn:
                            gradient[DELAY] -= (
                                turn * q * share * (states[turn, step + 1, state] - states[turn, step, state])
                            )
    inverse = 1 / q
    for turn in range(len(states) - 1, -1, -1):
        for step in range(last[turn] - 1, -1, -1):
            for source in range(STATES):
                change = 0.0
                for target in range(STATES):
                    later = adjoint[turn, step + 1, target] * inverse
                    gradient[target * STATES + source] += later * states[turn, step, source]
                    change += later * system[target * STATES + source]
                adjoint[turn, step, source] += adjoint[turn, step + 1, source] + change
            if turn:
                later = adjoint[turn, step + 1, CSF] * inverse
                gradient[DELAYED_RATE] += later * states[turn - 1, step, PLASMA]
                adjoint[turn - 1, step, PLASMA] += later * system[DELAYED_RATE]
    return gradient


@compiled
def _solve(terms: Array, log_parameters: Array, time_h: Array) -> Array:
    system = coefficients(terms, log_parameters)
    q, states = powers(system, max(time_h[-1], 1e-9))
    return step_response(system, q, states, time_h)


def pulse_steps(time_h: Array, labelling_h: float) -> tuple[Array, Array]:
    """Return the distinct times since a switch, and for each of `time_h` the places of its two [on or off, time]."""
    distinct, places = np.unique(np.maximum([time_h, time_h - labelling_h], 0.0), return_inverse=True)
    return distinct, places.reshape(2, -1).astype(float)


def solver(terms: Array, time_h: Array, labelling_h: float) -> Callable[[Array], Array]:
    """Return a function from the logarithms of a model's parameters to its states [time, state]."""
    since_h, places = pulse_steps(time_h, labelling_h)
    on, off = places.astype(int)

    def solve(log_parameters: Array) -> Array:
        response = _solve(terms, np.ascontiguousarray(log_parameters), since_h)
        return np.asarray(response[on] - response[off])

    return solve
