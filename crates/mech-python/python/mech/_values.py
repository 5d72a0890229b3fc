"""Attribute values on their way between Python and the engine."""

import os
import re
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._registry import parameter

Array = NDArray[np.float64]
EngineValue = str | Array | Callable[..., float]

# The shapes of data that components provide without declaring it as a parameter.
_CELL_CORNERS = {"edges": 2, "triangles": 3, "quads": 4, "tetrahedra": 4, "hexahedra": 8}
_TEMPLATE_WIDTHS = {"Vec1": (1, 1), "Vec2": (2, 2), "Vec3": (3, 3), "Rigid3": (7, 6)}


def to_engine(value: Any) -> EngineValue:
    """Text, a flat array of numbers, or a function."""
    if hasattr(value, "getLinkPath"):
        return str(value.getLinkPath())
    if isinstance(value, str) or callable(value):
        return value  # type: ignore[no-any-return]
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, list | tuple):
        if not all(isinstance(item, int | float) for item in value):
            return _join([to_engine(item) for item in value])
    elif value is None or np.asarray(value).dtype.kind not in "biuf":
        raise _native.InputError(f"a {type(value).__name__} is not text, numbers, a link or a function")
    return np.array(value, dtype=np.float64, order="C").ravel()


def _join(items: list[EngineValue]) -> EngineValue:
    arrays = [item for item in items if isinstance(item, np.ndarray)]
    if len(arrays) == len(items):
        return np.concatenate(arrays)
    words = (" ".join(map(repr, item.tolist())) if isinstance(item, np.ndarray) else item for item in items)
    return " ".join(map(str, words))


def from_engine(value: EngineValue | None, type_name: str, name: str, template: str | None) -> Any:
    """A number, a flag, text, or a read-only array with a row for each point or cell."""
    if not isinstance(value, np.ndarray):
        return value
    declared = parameter(type_name, name)
    kind: str = declared["type"] if declared else ""
    if "boolean" in kind:
        array: NDArray[Any] = value != 0
    elif "integer" in kind or (not kind and (name in _CELL_CORNERS or name.lower().endswith("indices"))):
        array = value.astype(np.int64)
    else:
        array = value
    if kind in ("number", "integer", "boolean"):
        return array.item()
    width = _width(kind, name, template)
    if width and array.size % width == 0:
        array = array.reshape(-1, width)
    array.flags.writeable = False
    return array


def _width(kind: str, name: str, template: str | None) -> int | None:
    if template and name in ("position", "rest_position", "velocity"):
        return _TEMPLATE_WIDTHS[template][name == "velocity"]
    if each := re.search(r"(\d+) each", kind):
        return int(each[1])
    return None if kind else 3 if name == "position" else _CELL_CORNERS.get(name)
