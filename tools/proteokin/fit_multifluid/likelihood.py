"""The likelihood of both fluids and its gradient, in one compiled function, with the shifts integrated out."""

import math

import numpy as np

from proteokin.fit_multifluid.estimation import OBSERVED, Problem
from proteokin.models.arrays import Array
from proteokin.models.compartments import STATES
from proteokin.models.uniformisation import (
    add_parameter_gradient,
    coefficients,
    compiled,
    powers,
    pulse_steps,
    response_gradient,
    step_response,
)

# Every model is given as many values as the full one needs, so that one compiled model serves all four.
GAINS, LOG_SIGMAS, VALUES = 13, 15, 17
# The table's blocks, each of rows with four numbers.
_SIZES, _TERMS, _STEPS, _FLUIDS, _POINTS = 0, 1, 2, 3, 4


def table_of(problem: Problem) -> Array:
    """Pack all that the likelihood needs into one array."""
    since_h, places = pulse_steps(problem.times, problem.settings.labelling_h)
    counts = [len(fluid.by_time[0]) for fluid in problem.fluids]
    points = [
        np.array([*own, *fluid.by_time[1:3]]).T
        for fluid, own in zip(problem.fluids, np.split(places, counts[:1], axis=1), strict=True)
    ]
    fluids = [
        [count, fluid.free_points, fluid.by_time[3] + fluid.free_points * fluid.least_variance, fluid.gain_sd]
        for fluid, count in zip(problem.fluids, counts, strict=True)
    ]
    sizes = [[len(problem.model.terms), len(since_h), problem.settings.shift_prior_sd]]
    blocks = [np.array(sizes), problem.model.terms, since_h[:, None], np.array(fluids), *points]
    table = np.zeros((len(blocks), max(map(len, blocks)), 4))
    for target, block in zip(table, blocks, strict=True):
        target[: len(block), : block.shape[1]] = block
    return table


@compiled
def log_likelihood(values: Array, table: Array) -> tuple[float, Array]:
    terms, shift_sd = table[_TERMS, : int(table[_SIZES, 0, 0])], table[_SIZES, 0, 2]
    since_h = table[_STEPS, : int(table[_SIZES, 0, 1]), 0].copy()
    system = coefficients(terms, values)
    q, states = powers(system, since_h[-1])
    response = step_response(system, q, states, since_h)

    total, gradient, by_response = 0.0, np.zeros(VALUES), np.zeros((len(since_h), STATES))
    for fluid in range(2):
        count, free_points, squares, gain_sd = (
            table[_FLUIDS, fluid, 0],
            table[_FLUIDS, fluid, 1],
            table[_FLUIDS, fluid, 2],
            table[_FLUIDS, fluid, 3],
        )
        points, state = table[_POINTS + fluid], OBSERVED[fluid]
        gain, precision = math.exp(values[GAINS + fluid] * gain_sd), math.exp(-2 * values[LOG_SIGMAS + fluid])
        curve, weights, gaps = np.empty(int(count)), 0.0, 0.0
        for row in range(len(curve)):
            curve[row] = gain * (response[int(points[row, 0]), state] - response[int(points[row, 1]), state])
            weights += points[row, 2]
            gaps += points[row, 2] * (curve[row] - points[row, 3])
        shift_precision = weights * precision + 1 / shift_sd**2
        shift = gaps * precision / shift_precision
        for row in range(len(curve)):
            residual = curve[row] - points[row, 3] - shift
            squares += points[row, 2] * residual**2
            slope = -precision * points[row, 2] * residual
            by_response[int(points[row, 0]), state] += slope * gain
            by_response[int(points[row, 1]), state] -= slope * gain
            gradient[GAINS + fluid] += slope * curve[row] * gain_sd
        total -= free_points * values[LOG_SIGMAS + fluid]
        total -= 0.5 * (squares * precision + (shift / shift_sd) ** 2 + math.log(shift_precision))
        gradient[LOG_SIGMAS + fluid] = squares * precision - free_points + weights * precision / shift_precision
    add_parameter_gradient(terms, values, response_gradient(system, q, states, since_h, by_response), gradient)
    return total, gradient
