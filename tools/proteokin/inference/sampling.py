"""Sample a compiled model with nutpie, and judge the chains."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from proteokin.inference.compiled import CompiledModel
from proteokin.inference.settings import SamplerSettings
from proteokin.models.arrays import Array
from proteokin.runtime.status import Unfit

DIAGNOSTICS = ["ess", "ess_tail", "r_hat", "mcse_over_sd", "divergences", "attempts"]
MAX_R_HAT, MIN_ESS = 1.01, 400


@dataclass(frozen=True)
class Chains:
    draws: Array  # [chain, draw, parameter]
    diagnostics: dict[str, float]

    @property
    def pooled(self) -> Array:
        """[parameter, draw]"""
        return self.draws.reshape(-1, self.draws.shape[2]).T

    @property
    def warnings(self) -> list[str]:
        found = self.diagnostics
        if found["r_hat"] <= MAX_R_HAT and min(found["ess"], found["ess_tail"]) >= MIN_ESS and not found["divergences"]:
            return []
        return [
            f"the sampling stayed poor, so the intervals are not to be trusted (R-hat {found['r_hat']:.3f}, "
            f"ESS {min(found['ess'], found['ess_tail']):.0f}, {found['divergences']:.0f} divergences)"
        ]


def sample(
    compiled: CompiledModel,
    data: tuple[Array, Array],
    settings: SamplerSettings,
    random: np.random.Generator,
    target_accept: float,
    judged: Sequence[int] | slice = slice(None),
) -> Chains:
    """Sample, and while the chains are poor, sample again for longer and with smaller steps.

    The diagnostics concern the `judged` parameters.
    """
    import nutpie

    loaded, chains = compiled.with_data(*data), None
    for attempt in range(settings.retries + 1):
        try:
            # Not blocking: a blocking call swallows Ctrl-C, and returns the short chains as if they were whole.
            trace = nutpie.sample(
                loaded,
                draws=settings.draws * 2**attempt,
                tune=settings.tune * 2**attempt,
                chains=settings.chains,
                target_accept=1 - (1 - target_accept) / 3**attempt,
                seed=int(random.integers(2**32)),
                cores=1,
                progress_bar=False,
                save_warmup=False,
                blocking=False,
            ).wait()
        except RuntimeError:  # no valid starting point
            continue
        draws = compiled.parameters(trace.posterior["free"].to_numpy(), *data)
        counts = {"divergences": int(trace.sample_stats["diverging"].sum()), "attempts": attempt + 1}
        chains = Chains(draws, diagnose(draws[..., judged]) | counts)
        if not chains.warnings:
            break
    if chains is None:
        raise Unfit("the sampler could not start")
    return chains


def diagnose(draws: Array) -> dict[str, float]:
    """Return the worst value of each diagnostic over the parameters (Vehtari et al. 2021)."""
    import arviz

    each = list(np.moveaxis(draws, 2, 0))
    with np.errstate(all="ignore"):  # a chain that never moved has no variance
        return {
            "ess": float(np.min([arviz.ess(values, method="bulk") for values in each])),
            "ess_tail": float(np.min([arviz.ess(values, method="tail") for values in each])),
            "r_hat": float(np.max([arviz.rhat(values) for values in each])),
            "mcse_over_sd": float(np.min([arviz.ess(values, method="mean") for values in each]) ** -0.5),
        }


def summary(draws: Array) -> Array:
    """Return the median and the 95 % interval over the last axis."""
    return np.asarray(np.quantile(draws, [0.5, 0.025, 0.975], axis=-1))
