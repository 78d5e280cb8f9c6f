"""Compile a PyMC model for nutpie, so that any data can be swapped in.

`nutpie.compile_pymc_model` does the same, but spends ten seconds in every process on wrappers that cannot be
cached. Ours are simpler because each model has the same shape: one free vector, a vector named 'parameters',
and as data a 3-dimensional 'table' and a vector of 'constants'.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from proteokin.models.arrays import Array
from proteokin.runtime.caches import prepare_caches, share_caches
from proteokin.runtime.progress import announce

_HEADER = 4  # the data reach C as one block: the table's three sizes, the number of constants, then the values
_NOT_FINITE = 3  # nutpie takes a positive return code for a divergence


@dataclass(frozen=True)
class CompiledModel:
    size: int
    _log_density: Any
    _copy: Any
    _parameters: Callable[[Array, Array, Array], tuple[Array]]

    def with_data(self, table: Array, constants: Array) -> Any:
        """Return the model as `nutpie.sample` takes it. Its draws are named 'free'."""
        from nutpie.compile_pymc import CompiledPyMCModel

        return CompiledPyMCModel(
            compiled_logp_func=self._log_density,
            compiled_expand_func=self._copy,
            initial_point_func=lambda seed: np.random.default_rng(seed).uniform(-1, 1, self.size),
            user_data=np.concatenate([table.shape, constants.shape, table.ravel(), constants]),
            n_expanded=self.size,
            shape_info=(["free"], [slice(0, self.size)], [(self.size,)]),
            _n_dim=self.size,
            _shapes={"free": (self.size,)},
            _coords={},
            dims={},
            shared_data={},
            logp_func=None,
            expand_func=None,
        )

    def parameters(self, free: Array, table: Array, constants: Array) -> Array:
        """Turn draws [chain, draw, free value] into draws of the model's parameters."""
        table = np.ascontiguousarray(table)
        return np.array([[self._parameters(draw, table, constants)[0] for draw in chain] for chain in free.copy()])


def compile_model(name: str, build: Callable[[], Any]) -> CompiledModel:
    """Compile the model that `build` imports and returns. Its own data must be valid, if meaningless."""
    announce("Compiling the model. This is done once, whatever the number of proteins.")
    prepare_caches(name)
    with warnings.catch_warnings(action="ignore"):  # ArviZ announces its next version, and PyTensor misses BLAS
        import nutpie  # noqa: F401 (loaded before the workers fork)
        import pytensor

        model = build()
        (free,), log_density = model.value_vars, model.logp()
        size, data = free.type.shape[0], {model[name]: model[name].type() for name in ("table", "constants")}

        def compiled(outputs: list[Any]) -> Any:
            outputs = pytensor.graph_replace(outputs, data, strict=False)
            function = pytensor.function([free, *data.values()], outputs, mode="NUMBA", on_unused_input="ignore")
            function(np.zeros(size), *(shared.get_value() for shared in data))
            return function.vm.jit_fn

        callbacks = _callbacks(compiled([log_density, pytensor.grad(log_density, free)]))
        result = CompiledModel(size, *callbacks, compiled(model.replace_rvs_by_values([model["parameters"]])))
    share_caches(name)
    return result


def _callbacks(log_density: Any) -> tuple[Any, Any]:
    from numba import carray, cfunc, types

    doubles = types.CPointer(types.double)

    def evaluate(size: int, free: Any, gradient: Any, value: Any, data: Any) -> int:
        header = carray(data, _HEADER, np.float64)
        shape = (int(header[0]), int(header[1]), int(header[2]))
        end = _HEADER + shape[0] * shape[1] * shape[2]
        block = carray(data, end + int(header[3]), np.float64)
        try:
            density, slope = log_density(carray(free, size), block[_HEADER:end].reshape(shape), block[end:])
        except Exception:  # Numba would print it and return 0, which means success
            return _NOT_FINITE
        value[0] = total = density.item()
        for index in range(size):
            gradient[index] = slope[index]
            total += slope[index]
        return 0 if np.isfinite(total) else _NOT_FINITE

    def copy(size: int, _: int, free: Any, target: Any, _data: Any) -> int:
        for index in range(size):
            target[index] = free[index]
        return 0

    return (
        cfunc(types.int64(types.uint64, doubles, doubles, doubles, types.voidptr))(evaluate),
        cfunc(types.int64(types.uint64, types.uint64, doubles, doubles, types.voidptr))(copy),
    )
