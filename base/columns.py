"""Growing NumPy columns, in which a row's number is its permanent id."""

import inspect
import mmap
import sys
from collections import namedtuple
from collections.abc import Callable, Container, Iterator, Mapping
from contextlib import suppress
from operator import itemgetter
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from .arrays import distinct
from .units import Ints

_NO_ROWS = np.empty(0, np.intp)
_MANY_ROWS, _ROOM_FOR_MANY = 2**17, 2**28
"""A table with more rows than the first number reserves the second, in bytes, so that it is seldom
copied to grow.
"""
_HUGE_PAGES_FROM, _HUGE_PAGE, _STAGGER = 2**19, 2**21, 17 * 64


class Columns:
    """Columns of equal length, read as attributes. Rows are added, never removed.

    Adding rows may move the columns, so do not keep one across an operation.
    """

    _SIDE_BY_SIDE: tuple[str, ...] = ()
    """These columns share one record for each row, so that one read from memory brings them all."""

    def __init_subclass__(cls) -> None:
        """Make the named tuple of a subclass's annotated columns, which kernels can use."""
        names = list(inspect.get_annotations(cls))
        cls._Tuple = namedtuple("_Tuple", names, module=cls.__module__)  # pyright: ignore
        cls._Tuple.__qualname__ = f"{cls.__qualname__}._Tuple"

    def __init__(self, **columns: tuple[DTypeLike, Any]) -> None:
        """Make an empty table. Each column is given as its type and the default for new rows."""
        self.rows = 0
        self._unread = None
        self.previous_rows = 0
        self.defaults: dict[str, Any] = {}
        self.listener: Callable[[Ints, Ints], None] | None = None
        self.views: dict[str, memoryview] = {}
        """A memoryview of each numeric column, which reaches one cell faster than NumPy does."""
        self._capacity = 0
        self._storage: dict[str, NDArray[Any]] = {}
        self._overwritten: list[tuple[str | Mapping[str, int], Ints, NDArray[Any]]] = []
        for name, (dtype, default) in columns.items():
            self.add_column(name, dtype, default)
        self._make_room(0)

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self._storage[name][: self.rows]

    @classmethod
    def as_tuple(cls, wanted: Container[str]) -> Callable[[Self], tuple[Any, ...]]:
        """Return a function that turns a table into a named tuple of columns, for Numba."""
        read = itemgetter(*(name if name in wanted else "_unread" for name in cls._Tuple._fields))
        return lambda table: tuple.__new__(cls._Tuple, read(table.__dict__))

    def add_column(self, name: str, dtype: DTypeLike, default: Any) -> None:
        self.defaults[name] = default
        self._keep(name, np.empty(self._capacity, dtype))
        self[name][:] = default

    def widen(self, name: str, dtype: DTypeLike) -> None:
        """Let a column hold values of this type too."""
        self._keep(name, self._storage[name].astype(np.result_type(self[name], dtype), copy=False))

    def append(self, count: int, **values: ArrayLike) -> Ints:
        """Add rows and return their ids."""
        rows, values = slice(self.rows, self.rows + count), self.defaults | values
        if rows.stop > self._capacity:
            self._make_room(rows.stop)
        for name, column in self._storage.items():
            column[rows] = values[name]
            self.__dict__[name] = column[: rows.stop]
        self.rows = rows.stop
        return np.arange(rows.start, rows.stop)

    def with_room(self, count: int, **values: ArrayLike) -> Any:
        """Return the columns with `count` spare rows, for a kernel to fill before `grow_to`.

        If any `values` are given, the spare rows start with those and with the defaults.
        """
        rows = slice(self.rows, self.rows + count)
        if rows.stop > self._capacity:
            self._make_room(rows.stop)
        for name, value in (self.defaults | values).items() if values and count else ():
            self._storage[name][rows] = value
        return self._Tuple._make([self._storage[name][: rows.stop] for name in self._Tuple._fields])

    def grow_to(self, rows: int) -> None:
        """Extend the table to `rows` rows, which a kernel has already filled."""
        if rows > self.rows:
            self.rows = rows
            vars(self).update({name: column[:rows] for name, column in self._storage.items()})

    def announce(self, entered: Ints = _NO_ROWS, left: Ints = _NO_ROWS) -> None:
        """Tell the listener, if there is one, which rows came into use or went out of it."""
        if self.listener:
            self.listener(entered, left)

    def write(self, name: str, ids: Ints, values: ArrayLike) -> None:
        """Change these rows of a column, and keep their old values for `previous`."""
        self.remember(name, ids)
        self._storage[name][ids] = values

    def remember(self, name: str, ids: Ints) -> NDArray[Any]:
        """Keep the present values of these rows for `previous`, and return them."""
        values = self._storage[name][ids]
        self._overwritten.append((name, ids.copy(), values))
        return values

    def remember_journal(self, codes: Mapping[str, int], journal: Ints) -> None:
        """Keep the values that a kernel overwrote, for `previous`.

        Each row of `journal` holds a column's code, an id and the old value, in order of writing.
        """
        self._overwritten.append((codes, journal, journal))

    def written(self, name: str) -> Ints:
        """Return the rows of a column that were written since the step began."""
        return np.concatenate([_NO_ROWS, *(ids for ids, _ in self._writes_to(name))])

    def _writes_to(self, name: str) -> Iterator[tuple[Ints, NDArray[Any]]]:
        """Yield the ids and old values of each write to a column, the latest first."""
        for written, ids, values in reversed(self._overwritten):
            if written == name:
                yield ids, values
            elif not isinstance(written, str) and name in written:
                entries = ids[ids[:, 0] == written[name]][::-1]
                yield entries[:, 1], entries[:, 2]

    def begin_step(self) -> None:
        self.previous_rows = self.rows
        self._overwritten.clear()

    def previous(self, name: str) -> NDArray[Any]:
        """Return a column as it was when the latest step began."""
        column = self[name].copy()
        for ids, values in self._writes_to(name):
            column[ids] = values
        return column

    def state(self) -> dict[str, Any]:
        """Return all that `restore` needs, including the values for `previous`."""
        earlier = {}
        for name in self._storage:
            ids = distinct(self.written(name))
            if len(ids) or any(written == name for written, _, _ in self._overwritten):
                earlier[name] = [ids, self.previous(name)[ids]]
        return {
            "columns": {name: self[name] for name in self._storage},
            "defaults": self.defaults,
            "previous_rows": self.previous_rows,
            "previous": earlier,
        }

    def restore(self, state: dict[str, Any]) -> None:
        """Fill an empty table. A column that the state lacks takes its default."""
        columns = state["columns"]
        for name, values in columns.items():
            if name not in self._storage:
                self.add_column(name, values.dtype, state["defaults"][name])
        self.append(len(next(iter(columns.values()))), **columns)
        self.previous_rows = state["previous_rows"]
        self._overwritten = [(name, *written) for name, written in state["previous"].items()]

    def __getstate__(self) -> dict[str, Any]:
        """Pickle each column once, without its spare rows."""
        columns = {name: self[name] for name in self._storage}
        return vars(self) | columns | {"_storage": columns, "_capacity": self.rows, "views": {}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._lay_out(self.rows)

    def _make_room(self, rows: int) -> None:
        """Move the columns to larger arrays. Spare rows cost no memory until they are written."""
        room = _ROOM_FOR_MANY // sum(column.itemsize for column in self._storage.values())
        self._capacity = room if _MANY_ROWS < rows < room / 2 else 2 * rows
        self._lay_out(rows)

    def _lay_out(self, rows: int) -> None:
        """Copy the columns to arrays of the table's capacity, of which `rows` will soon be used."""
        fields = [(name, self._storage[name].dtype) for name in self._SIDE_BY_SIDE]
        self._capacity = max(self._capacity, 2)  # NumPy forgets the strides of an empty array.
        records = _reserved(self._capacity, np.dtype(fields, align=True), rows if fields else 0, 0)
        for number, (name, old) in enumerate(self._storage.items()):
            is_shared = name in self._SIDE_BY_SIDE
            column = (
                records[name] if is_shared else _reserved(self._capacity, old.dtype, rows, number)
            )
            column[: self.rows] = old[: self.rows]
            self._keep(name, column)

    def _keep(self, name: str, column: NDArray[Any]) -> None:
        self._storage[name], vars(self)[name] = column, column[: self.rows]
        self.views.pop(name, None)
        if column.dtype.kind in "iu" or column.dtype.char in "fd":
            self.views[name] = column.data


def _reserved(length: int, dtype: np.dtype[Any], rows: int, number: int) -> NDArray[Any]:
    """Allocate one column, laid out for reading whole rows at random.

    Columns are staggered, so that one row's cells do not compete for a place in the cache. Huge
    pages are quicker to look up but slow to allocate, which only a large table repays.
    """
    if rows > _MANY_ROWS and sys.platform == "linux" and not dtype.hasobject:
        with suppress(OSError):  # NumPy then says that memory has run out.
            offset = number * _STAGGER
            pages = -(-(offset + length * dtype.itemsize) // _HUGE_PAGE)
            memory = mmap.mmap(-1, pages * _HUGE_PAGE, mmap.MAP_PRIVATE)
            if rows > _HUGE_PAGES_FROM:
                memory.madvise(mmap.MADV_HUGEPAGE)
            return np.frombuffer(memory, dtype, length, offset)
    return np.empty(length, dtype)
