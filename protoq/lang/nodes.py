"""The decorator for the classes of syntax trees."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeVar, dataclass_transform

Class = TypeVar("Class")


@dataclass_transform(eq_default=False, frozen_default=True)
def node(class_: type[Class]) -> type[Class]:
    """A dataclass that hashes by identity, and is frozen to the type checker alone.

    Freezing it in Python too would double the time to make each class, at every start, and each node.
    """
    return dataclass(eq=False, repr=False)(class_)
