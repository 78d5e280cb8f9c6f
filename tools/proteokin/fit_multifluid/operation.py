"""The compiled likelihood as an operation that PyMC can differentiate."""

from typing import Any

import numpy as np
import pytensor.tensor as pt
from pytensor.graph import Apply, Op
from pytensor.link.numba.dispatch.basic import numba_njit, register_funcify_and_cache_key

from proteokin.fit_multifluid.likelihood import VALUES, log_likelihood
from proteokin.fit_multifluid.sources import fingerprint


class LogLikelihood(Op):  # type: ignore[misc]
    """From (values, table) to the log likelihood and its gradient."""

    __props__ = ()

    def make_node(self, values: Any, table: Any) -> Any:
        return Apply(self, [values, table], [pt.dscalar(), pt.tensor(dtype="float64", shape=(VALUES,))])

    def perform(self, node: Any, inputs: Any, outputs: Any) -> None:
        for output, value in zip(outputs, log_likelihood(*inputs), strict=True):
            output[0] = np.asarray(value)

    def pullback(self, inputs: Any, outputs: Any, by_outputs: Any) -> list[Any]:
        return [by_outputs[0] * outputs[1], pt.zeros_like(inputs[1])]

    L_op = pullback  # its name in PyTensor 2


def _for_numba(operation: LogLikelihood, **_: Any) -> tuple[Any, str]:
    def evaluate(values: Any, table: Any) -> tuple[Any, Any]:
        total, gradient = log_likelihood(values, table)
        return np.array(total), gradient

    return numba_njit(evaluate), fingerprint()


register_funcify_and_cache_key(LogLikelihood)(_for_numba)
