"""Turning a kernel into machine code, which is kept on disk between runs."""

import inspect
import logging
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from functools import cache, lru_cache
from types import FunctionType
from typing import Any

import numba
import numpy as np
from numba.typed.typedlist import List

from ..units import Column
from .code import fingerprint, with_calls, with_globals
from .disk_cache import DiskCache
from .helpers import register
from .intrinsics import HINTS

_kernel: Any = None  # Each copy of `_with_boxed_rng` has its own.
_njit: Any = numba.njit  # Its type stubs lack the options that leave out wrappers.


def compile_for(
    kernel: FunctionType, values: Sequence[Any], lock: Any = None
) -> Callable[..., Any]:
    """Machine code for arguments of exactly these values' types.

    It does not work out their types again, which would cost more than most calls do.
    Any `lock` is held while code that is not on disk is compiled.
    """
    if numba.config.DISABLE_JIT:  # pyright: ignore[reportAttributeAccessIssue]
        return kernel
    for helper in with_calls(kernel)[1:]:
        if helper not in HINTS:
            register(helper)
    kinds = [each.annotation for each in inspect.signature(kernel).parameters.values()]
    name = f"{kernel.__name__}_{fingerprint(kernel, values)}"  # Numba watches one file only.
    *others, last = map(_sample, values, kinds)
    if not isinstance(last, np.random.Generator):
        return _compile(with_globals(kernel, name), lock, *others, last)

    # Numba takes long to accept a generator, so each goes once into a list of Numba's own.
    inner = _njit(boundscheck=True, no_cfunc_wrapper=True, no_cpython_wrapper=True)(kernel)
    wrapper = with_globals(_with_boxed_rng, name, _kernel=inner)
    compiled = _compile(wrapper, lock, tuple(others), _boxed(last))
    return lambda *values: compiled(values[:-1], _boxed(values[-1]))


def _sample(value: Any, kind: Any = None) -> Any:
    """A value with the type that the kernel must take, however short or read-only this one is.

    Numba would take any short array to have no gaps between its cells, which a `Column` may have.
    """
    if hasattr(value, "_make"):
        return value._make(map(_sample, value))
    if not isinstance(value, np.ndarray) or value.ndim > 1:
        return value
    has_gaps = kind is Column or value.strides[0] > value.itemsize
    return np.empty(4, value.dtype)[:: 1 + has_gaps]


def _compile(function: Any, lock: Any, *values: Any) -> Callable[..., Any]:
    dispatcher = _dispatcher(function)
    is_cold = isinstance(dispatcher._cache, DiskCache) and dispatcher._cache.is_empty()
    with lock if lock and is_cold else nullcontext():
        compiled = dispatcher.compile(tuple(map(numba.typeof, values)))
    if dispatcher.stats.cache_misses:
        _explain_the_wait(getattr(dispatcher._cache, "saved", False))
    return compiled


@cache
def _explain_the_wait(saved: bool) -> None:
    logging.getLogger("kintown").warning(
        "Compiling Kintown's loops. This takes about a minute, and %s.",
        "is kept for later runs"
        if saved
        else "cannot be kept. Free some space, or set NUMBA_CACHE_DIR to a folder with room",
    )


@cache  # Machine code lasts only as long as its dispatcher.
def _dispatcher(function: Any) -> Any:
    dispatcher: Any = _njit(boundscheck=True, no_cfunc_wrapper=True)(function)
    with suppress(RuntimeError):  # There is no folder that the cache could be written to.
        dispatcher._cache = DiskCache(function)
    return dispatcher


def _with_boxed_rng(values: Any, box: Any) -> Any:
    return _kernel(*values, box[0])


@lru_cache(maxsize=256)
def _boxed(rng: np.random.Generator) -> Any:
    return _dispatcher(_box)(rng)


def _box(rng: np.random.Generator) -> Any:
    box: Any = List()
    box.append(rng)
    return box
