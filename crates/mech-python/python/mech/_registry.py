"""What the engine's registry says about components."""

from functools import cache
from typing import Any

from . import _native


def components() -> list[str]:
    """The names of all components, sorted."""
    return _native.component_names()


def describe(name: str) -> dict[str, Any]:
    """A component's `name`, `kind`, `help`, `aliases` and `parameters`.

    Each parameter has a `name`, `type`, `default`, `unit`, `range`, `aliases` and `help`.
    """
    return _native.describe(name)


@cache
def parameter(type_name: str, name: str) -> dict[str, Any] | None:
    """The declaration of one parameter, if the component is known and has it."""
    try:
        declared: list[dict[str, Any]] = describe(type_name)["parameters"]
    except _native.InputError:
        return None
    return next((one for one in declared if name == one["name"] or name in one["aliases"]), None)


@cache
def canonical_name(type_name: str) -> str:
    """The registered name for an alias, or the name itself if it is unknown."""
    try:
        return str(describe(type_name)["name"])
    except _native.InputError:
        return type_name
