# pyright: reportArgumentType=false, reportCallIssue=false, reportAttributeAccessIssue=false
"""The machine code for the hints in `references.py`."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import impl_ret_borrowed, lower_builtin, lower_getattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import models, register_model, type_callable

from .references import by_reference, prefetch

HINTS = (by_reference, prefetch)


class _Reference(types.Type):
    """A pointer to a NamedTuple on the kernel's stack. NamedTuples within it are references too."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target})")

    @property
    def mangling_args(self) -> Any:
        return "Reference", (self._code,)


@register_model(_Reference)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


def _field_type(kind: _Reference, name: str) -> Any:
    field = kind.target[kind.target.fields.index(name)]
    return _Reference(field) if isinstance(field, types.BaseNamedTuple) else field


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:
        return _field_type(kind, name) if name in kind.target.fields else None


@lower_getattr_generic(_Reference)
def _read_field(context: Any, builder: Any, kind: _Reference, pointer: Any, name: str) -> Any:
    address = cgutils.gep_inbounds(builder, pointer, 0, kind.target.fields.index(name))
    if isinstance(field := _field_type(kind, name), _Reference):
        return address
    return impl_ret_borrowed(context, builder, field, builder.load(address))


@type_callable(by_reference)
def _(_: Any) -> Any:
    return lambda values: _Reference(values)


@lower_builtin(by_reference, types.BaseNamedTuple)
def _(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return cgutils.alloca_once_value(builder, arguments[0])  # The caller keeps the arrays alive.


@type_callable(prefetch)
def _(_: Any) -> Any:
    return lambda row, columns: types.none


@lower_builtin(prefetch, types.Integer, types.BaseTuple)
def _(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    shape = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
    function = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], shape)
    to_read, keep_near, is_data = map(cgutils.int32_t, (0, 3, 1))
    for at, kind in enumerate(signature.args[1]):
        column = context.make_array(kind)(context, builder, builder.extract_value(arguments[1], at))
        row = context.cast(builder, arguments[0], signature.args[0], types.intp)
        cell = cgutils.get_item_pointer(context, builder, kind, column, [row])
        address = builder.bitcast(cell, cgutils.voidptr_t)
        builder.call(function, [address, to_read, keep_near, is_data])
    return context.get_dummy_value()
