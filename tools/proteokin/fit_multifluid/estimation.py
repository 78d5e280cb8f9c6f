"""Priors, and bound-constrained least squares, for one model and one pair of fluids."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import least_squares

from proteokin.fit_multifluid.fluids import Fluid
from proteokin.fit_multifluid.settings import MultifluidSettings
from proteokin.models.arrays import Array
from proteokin.models.compartments import CSF, PLASMA, Compartments
from proteokin.models.uniformisation import solver

OBSERVED = (PLASMA, CSF)
_STARTS = 6
_RATE_BOUNDS, _PLATEAU_BOUNDS, _DELAY_BOUNDS = (1e-4, 10.0), (1e-4, 1.0), (0.05, 18.0)
_DELAY_PRIOR = (2.0, 1.0)  # median in hours, and SD of the logarithm: the paper gives none


@dataclass(frozen=True)
class Problem:
    """Parameters are logarithms, in the model's order."""

    model: Compartments
    fluids: Sequence[Fluid]
    settings: MultifluidSettings

    @cached_property
    def prior(self) -> tuple[Array, Array]:
        """Means and SDs, centred on the single-fluid fits as in Giroux et al. 2024."""
        plasma, csf = self.fluids
        centres = {
            **dict.fromkeys(["lambda", "lambda_1"], plasma.amplitude),
            **dict.fromkeys(["k_a", "k_1", "k_10"], plasma.k_c),
            **dict.fromkeys(["k_2", "k_20"], csf.k_c),
            **dict.fromkeys(["k_13", "k_31", "k_12", "k_21", "k_30"], 0.1),
            **dict.fromkeys(["k_23", "k_32"], 0.05),
            "lambda_2": csf.amplitude,
            "tau": _DELAY_PRIOR[0],
        }
        widths = [_DELAY_PRIOR[1] if name == "tau" else self.settings.rate_prior_sd for name in self.model.parameters]
        return np.log([centres[name] for name in self.model.parameters]), np.array(widths)

    @cached_property
    def times(self) -> Array:
        """Plasma's distinct times, then CSF's."""
        return np.concatenate([fluid.by_time[0] for fluid in self.fluids])

    @cached_property
    def solve(self) -> Callable[[Array], Array]:
        return solver(self.model.terms, self.times, self.settings.labelling_h)

    def curves(self, parameters: Array) -> list[Array]:
        """Return each fluid's curve at its distinct times."""
        states, split = self.solve(parameters), len(self.fluids[0].by_time[0])
        return [states[:split, PLASMA], states[split:, CSF]]

    def residuals(self, parameters: Array, gains: Sequence[float] | Array = (0, 0)) -> list[Array]:
        """Return each fluid's weighted residuals at its distinct times, with the best shift taken out."""
        parts = []
        for fluid, curve, gain in zip(self.fluids, self.curves(parameters), gains, strict=True):
            _, weight, mean, _ = fluid.by_time
            gaps = curve * np.exp(gain * fluid.gain_sd) - mean
            parts.append(np.sqrt(weight) * (gaps - weight @ gaps / weight.sum()))
        return parts

    def standardised(self, parameters: Array, variances: Array, gains: Sequence[float] | Array = (0, 0)) -> Array:
        pairs = zip(self.residuals(parameters, gains), variances, strict=True)
        joined: Array = np.concatenate([part / np.sqrt(variance) for part, variance in pairs])
        return np.nan_to_num(joined, nan=1e6)

    def variances(self, parameters: Array, gains: Sequence[float] | Array = (0, 0)) -> Array:
        """Return each fluid's noise variance if these parameters were true."""
        pairs = zip(self.fluids, self.residuals(parameters, gains), strict=True)
        return np.array(
            [(part @ part + fluid.by_time[3]) / fluid.free_points + fluid.least_variance for fluid, part in pairs]
        )

    @cached_property
    def bounds(self) -> Array:
        """[(lowest, highest), parameter], for fits without a prior."""
        kinds = {"l": _PLATEAU_BOUNDS, "k": _RATE_BOUNDS, "t": _DELAY_BOUNDS}
        return np.asarray(np.log([kinds[name[0]] for name in self.model.parameters]).T)

    def best_fit(self, random: np.random.Generator) -> Array:
        """Return the least-squares parameters, from several starts."""
        low, high = self.bounds
        noise = np.array([fluid.noise[0] for fluid in self.fluids])
        fits = [
            least_squares(
                self.standardised, start.clip(low + 1e-6, high - 1e-6), bounds=(low, high), args=(noise,),
                ftol=1e-4, max_nfev=60,
            )
            for start in self._starts(random, 1.0)
        ]  # fmt: skip
        return np.asarray(min(fits, key=lambda fit: fit.cost).x)

    def mode(self, random: np.random.Generator, starts: Array | None = None) -> tuple[Array, Array, Array]:
        """Return the posterior's mode in (parameters, two gains), a root of its covariance, and the noise variances."""
        mean, sd = np.append(self.prior[0], [0, 0]), np.append(self.prior[1], [1, 1])

        def penalised(values: Array, variances: Array) -> Array:
            return np.concatenate([self.standardised(values[:-2], variances, values[-2:]), (values - mean) / sd])

        candidates = []
        for start in self._starts(random, self.prior[1])[:3] if starts is None else starts:
            values, variances = np.append(start, [0, 0]), np.array([fluid.noise[0] for fluid in self.fluids])
            for _ in range(3):  # the noise levels depend on the fit, and the fit on them
                fit = least_squares(penalised, values, args=(variances,), ftol=1e-4, max_nfev=40)
                values, variances = fit.x, self.variances(fit.x[:-2], fit.x[-2:])
            cost = (
                np.log(variances) @ [fluid.free_points for fluid in self.fluids] + (((values - mean) / sd) ** 2).sum()
            )
            candidates.append((cost, values, fit.jac, variances))
        _, values, jacobian, variances = min(candidates, key=lambda candidate: np.nan_to_num(candidate[0], nan=np.inf))
        curvatures, axes = np.linalg.eigh(jacobian.T @ jacobian)
        return values, axes / np.sqrt(np.maximum(curvatures, 1e-2)), variances

    def _starts(self, random: np.random.Generator, scatter: Array | float) -> Array:
        moves = scatter * random.standard_normal((_STARTS, len(self.prior[0])))
        moves[0] = 0
        return np.asarray(self.prior[0] + moves)
