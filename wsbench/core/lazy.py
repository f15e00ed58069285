"""A part of a family that is imported only when it is used."""

import pkgutil
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Lazy(Generic[T]):
    """So that solving does not wait for Matplotlib, the readers or the simulations."""

    name: str  # as "package.module:attribute"

    def load(self) -> T:
        found: T = pkgutil.resolve_name(self.name)
        return found

    def __call__(self, *arguments: Any) -> Any:
        """For a function: it stands wherever the function itself may."""
        return pkgutil.resolve_name(self.name)(*arguments)
