"""Large named tuples, which kernels hand to each other by their address.

numba passes a tuple by value, with some ten words for each array in it. For a tuple of many arrays
that takes longer to compile, and to call, than the kernel itself.
"""

from typing import Any

from numba import types
from numba.core import cgutils, imputils
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, lower_cast, lower_getattr_generic, models, register_model

from . import BY_REFERENCE


def as_passed(value_type: Any) -> Any:
    """The type in which one kernel gives a value to another."""
    is_large = getattr(value_type, "instance_class", None) in BY_REFERENCE
    return _Reference(value_type) if is_large else value_type


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"&{target.instance_class.__name__}")

    @property
    def key(self) -> Any:
        return self.target

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if other == self.target else None


@register_model(_Reference)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: _Reference) -> None:
        pointer = manager.lookup(reference.target).get_value_type().as_pointer()
        super().__init__(manager, reference, pointer)


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        target = reference.target
        return as_passed(target[target.fields.index(name)]) if name in target.fields else None


@lower_getattr_generic(_Reference)
def _field(context: Any, builder: Any, reference: _Reference, address: Any, name: str) -> Any:
    index = reference.target.fields.index(name)
    field, place = reference.target[index], cgutils.gep_inbounds(builder, address, 0, index)
    if as_passed(field) != field:
        return place
    return imputils.impl_ret_borrowed(context, builder, field, builder.load(place))


@lower_cast(types.BaseNamedTuple, _Reference)
def _address(context: Any, builder: Any, source: Any, target: _Reference, value: Any) -> Any:
    return cgutils.alloca_once_value(builder, value)
