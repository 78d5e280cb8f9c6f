"""What the data say alone: bounds on the CNS share, and where the prior decides or is contradicted."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares
from scipy.special import chdtrc, expit, logit, stdtrit

from proteokin.fit_multifluid.estimation import Problem
from proteokin.models.arrays import Array, Mask
from proteokin.models.compartments import CSF, GAMMA, STATES, TRACER, Compartments
from proteokin.models.uniformisation import coefficients

_WIDE_SD = 1.2  # of a logarithm: a factor of ten either way
_WIDENING, _SHIFT_IN_SDS = 1.5, 2.0  # a change of the posterior beyond these makes a parameter sensitive ...
_NEGLIGIBLE = 0.2  # ... unless the logarithm is still known to this
_CONFLICT_P = 0.01
_NEARLY_NONE = 0.01  # a share of 0 or 1 has no logit
_HALVINGS = 3
_EVALUATIONS = 30


def cns_log_odds(model: Compartments, parameters: Array) -> Array:
    """Of all the label that ever reaches the CSF (the area under its curve), return the logit of the CNS's share."""
    systems = np.array([coefficients(model.terms, draw.copy())[: STATES**2] for draw in parameters])
    systems = systems.reshape(-1, STATES, STATES)
    # How much of the label made in each state passes through the CSF.
    reach = -np.linalg.inv(systems[:, 1:, 1:])[:, CSF - 1] * systems[:, 1:, TRACER]
    return np.asarray(np.log(reach[:, GAMMA - 1] / np.delete(reach, GAMMA - 1, axis=1).sum(axis=1)))


def cns_share_bounds(problem: Problem, best: Array) -> tuple[float, float]:
    """Return the 95 % profile-likelihood interval, rounded outwards. `best` is the least-squares fit."""
    model, (low, high) = problem.model, problem.bounds
    plateau, noise = model.parameters.index("lambda_2"), np.array([fluid.noise[0] for fluid in problem.fluids])
    bounds = np.append(np.delete(low, plateau), [-np.inf] * 2), np.append(np.delete(high, plateau), [np.inf] * 2)

    def residuals(free: Array, share: float) -> Array:
        # The odds are proportional to lambda_2, which therefore follows from the share.
        parameters, gains = np.concatenate([free[:plateau], [0.0], free[plateau:-2]]), free[-2:]
        parameters[plateau] = logit(share) - cns_log_odds(model, parameters[None])[0]
        return np.append(problem.standardised(parameters, noise, gains), gains)

    def freed(parameters: Array) -> Array:
        return np.append(np.delete(parameters.clip(low + 1e-6, high - 1e-6), plateau), [0.0, 0.0])

    def fit(share: float, start: Array) -> tuple[float, Array]:
        found = least_squares(residuals, start, bounds=bounds, args=(share,), ftol=1e-3, max_nfev=_EVALUATIONS)
        return 2 * found.cost, found.x

    centre = float(expit(cns_log_odds(model, best[None])[0]).clip(_NEARLY_NONE, 1 - _NEARLY_NONE))
    least, at_centre = fit(centre, freed(best))
    # The noise is estimated, so Student's t stands for the root of chi-square.
    allowed = least + stdtrit(sum(fluid.noise[1] for fluid in problem.fluids), 0.975) ** 2

    def bound(end: float) -> float:
        inside, outside, start = centre, end, at_centre
        for step in range(_HALVINGS + 1):
            share = (inside + outside) / 2 if step else float(np.clip(end, _NEARLY_NONE, 1 - _NEARLY_NONE))
            # A local minimum would rule out too much, so a share gets a second start.
            fits = (fit(share, begun) for begun in (start, freed(problem.prior[0])))
            found = next((values for squares, values in fits if squares <= allowed), None)
            if found is None:
                outside = share if step else end
            elif step:
                inside, start = share, found
            else:
                break
        return outside

    return bound(0.0), bound(1.0)


@dataclass(frozen=True)
class PriorCheck:
    """The posterior beside the normal approximation to that under a wide prior."""

    is_sensitive: Mask  # of each parameter
    conflict_p: float  # small if the data lie where the prior does not expect them

    @classmethod
    def of(cls, problem: Problem, mode: Array, draws: Array, random: np.random.Generator) -> "PriorCheck":
        """`mode` has the parameters and the two gains, and `draws` is [draw, parameter]."""
        width = max(_WIDE_SD, 2 * problem.settings.rate_prior_sd)
        wide = replace(problem, settings=replace(problem.settings, rate_prior_sd=min(width, 5.0)))
        centre, root, variances = wide.mode(random, starts=mode[None, :-2])
        sd, wide_sd = draws.std(axis=0), np.linalg.norm(root, axis=1)[:-2]
        shift = np.abs(centre[:-2] - np.median(draws, axis=0))
        is_wider, is_moved = (
            wide_sd > np.maximum(_WIDENING * sd, _NEGLIGIBLE),
            shift > np.maximum(_SHIFT_IN_SDS * sd, _NEGLIGIBLE),
        )

        def squares(values: Array) -> float:
            return float(
                np.sum(problem.standardised(values[:-2], variances, values[-2:]) ** 2) + values[-2:] @ values[-2:]
            )

        # In a linear model this is chi-square, with at most a degree of freedom for each parameter (Box 1980).
        strain = squares(mode) - squares(centre) + np.sum(((mode[:-2] - problem.prior[0]) / problem.prior[1]) ** 2)
        return cls(is_wider | is_moved, float(chdtrc(len(sd), max(strain, 0.0))))

    @property
    def is_in_conflict(self) -> bool:
        return self.conflict_p < _CONFLICT_P
