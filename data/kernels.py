"""Loops over people, which run as plain Python until Numba would be quicker.

Some work is sequential: following a linked list, or looking until someone is found. NumPy needs
many calls for it, however few the people, and a short clock pays for them at every step. A kernel
gives the same result compiled or not, so small runs never wait for Numba.
"""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache, cached_property
from operator import call
from time import perf_counter
from types import CodeType, FunctionType
from typing import Any, ClassVar, Generic, ParamSpec, TypeVar

import numpy as np

from .table import Table
from .units import Floats, Ints

P = ParamSpec("P")
R = TypeVar("R")

_MANY_ROWS = 50_000


class Kernel(Generic[P, R]):
    """Decorates a function in Numba's subset of Python. Pass its arguments by position.

    It may use the columns that a Table declares, and call plain functions that make no arrays. It
    gets `Ints` and `Floats` flat, and may only read them. It may change a `Column`.
    The first argument's length shows how large the job is.
    """

    patience: ClassVar[float] = 1.0
    """The seconds left to spend as plain Python. Loading Numba takes about as long."""

    def __init__(self, function: Callable[P, R]) -> None:
        self._function: Any = function
        self._kinds = [each.annotation for each in inspect.signature(function).parameters.values()]
        self._compiled: Callable[..., R] | None = None
        self.__doc__ = function.__doc__

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        values = map(call, self._converters, args)  # pyright: ignore[reportArgumentType]
        if Kernel.patience > 0:
            first: Any = args[0]
            if (first.rows if isinstance(first, Table) else len(first)) < _MANY_ROWS:
                began = perf_counter()
                result = self._function(*values, **kwargs)
                Kernel.patience -= perf_counter() - began
                return result
            Kernel.patience = 0
        if self._compiled is None:
            self._compiled = self._compile(values := list(values))
        return self._compiled(*values, **kwargs)

    @cached_property
    def _converters(self) -> list[Callable[[Any], Any]]:
        names = {name for each in _with_calls(self._function) for name in _names(each)}
        return [_converter(kind, names) for kind in self._kinds]

    def _compile(self, values: list[Any]) -> Callable[..., R]:
        import numba

        functions = _with_calls(self._function)
        for helper in functions[1:]:
            _register(helper)
        function = FunctionType(self._function.__code__, self._function.__globals__)
        function.__qualname__ += _digest(functions)  # Numba's cache watches one file only.
        try:
            self._dispatcher: Any = numba.njit(boundscheck=True, cache=True)(function)
        except RuntimeError:  # There is no folder that the cache could be written to.
            self._dispatcher = numba.njit(boundscheck=True)(function)
        # The types never vary, and working them out again would cost more than most calls do.
        samples = [value[:0].copy() if isinstance(value, np.ndarray) else value for value in values]
        return self._dispatcher.compile(tuple(map(numba.typeof, samples)))


def _converter(kind: Any, names_used: set[str]) -> Callable[[Any], Any]:
    """What gives an argument of this kind its one type."""
    if kind is Ints or kind is Floats:
        dtype = np.dtype(np.intp if kind is Ints else np.float64)
        return lambda values: np.asarray(values, dtype).ravel()
    if isinstance(kind, type) and issubclass(kind, Table):
        return kind.as_tuple(names_used)
    return kind if kind in (int, float, bool) else lambda value: value


def _with_calls(function: Any) -> list[FunctionType]:
    """A function, and all that it calls."""
    called = [each for each in _globals_of(function) if isinstance(each, FunctionType)]
    return [function, *(each for helper in called for each in _with_calls(helper))]


def _code(code: CodeType) -> list[CodeType]:
    """This code, and that of the comprehensions in it."""
    inner = [each for each in code.co_consts if isinstance(each, CodeType)]
    return [code, *(each for part in inner for each in _code(part))]


def _names(function: FunctionType) -> list[str]:
    return [name for code in _code(function.__code__) for name in code.co_names]


def _globals_of(function: FunctionType) -> list[Any]:
    return [function.__globals__.get(name) for name in _names(function)]


def _digest(functions: list[FunctionType]) -> str:
    """It changes with their code, and with the constants that Numba builds into it."""
    digest = hashlib.sha256()
    for function in functions:
        for code in _code(function.__code__):
            constants = [each for each in code.co_consts if not isinstance(each, CodeType)]
            digest.update(code.co_code + repr((code.co_names, constants)).encode())
        for value in _globals_of(function):
            if isinstance(value, int | float | tuple | np.ndarray):
                digest.update(np.asarray(value).tobytes())
    return digest.hexdigest()[:12]


@cache
def _register(helper: FunctionType) -> None:
    from numba.extending import register_jitable

    # Without `_nrt`, a call does not count references to every column, and is far quicker.
    register_jitable(boundscheck=True, _nrt=False, forceinline=True)(helper)
