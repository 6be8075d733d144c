"""A frozen dataclass for small values that are made very often, such as the nodes of trees."""

from dataclasses import dataclass, field
from typing import TypeVar, dataclass_transform

Value = TypeVar("Value")


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def immutable(kind: type[Value]) -> type[Value]:
    """Only mypy forbids changing one, as Python's own guard doubles the time to build it."""
    return dataclass(slots=True, unsafe_hash=True)(kind)
