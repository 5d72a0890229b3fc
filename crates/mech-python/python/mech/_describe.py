"""A tree as the plain tuples that the engine reads, and the way back."""

from __future__ import annotations

import weakref
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from . import _native
from ._caller import Place
from ._graph import Item, Node, Object
from ._neighbours import among
from ._registry import canonical_name, parameter
from ._sofa import search_path
from ._values import EngineValue, from_engine

# Type, name, attributes, place, and the children of a node.
Description = tuple[str, str, list[tuple[str, EngineValue]], Place, "list[Description] | None"]

_NODE_DEFAULTS = {"gravity": "0 -9.81 0", "dt": "0.01", "time": "0"}


class Multibody:
    """The `mbs` of a force function: a read-only view of the scene's connectors."""

    def __init__(self, root: Node) -> None:
        self._root = root

    def GetObjectParameter(self, itemNumber: int, parameterName: str) -> Any:
        """A parameter of the connector with this `itemNumber`, as it was last given."""
        connectors = self._root._connectors
        if not connectors:
            objects = (item for item in self._root._walk() if isinstance(item, Object))
            connectors[:] = [item for item in objects if canonical_name(item._type) == "SpringDamper"]
        if not 0 <= itemNumber < len(connectors):
            raise IndexError(f"there is no connector {itemNumber}: the scene has {len(connectors)}")
        connector = connectors[itemNumber]
        if parameterName != "name" and parameter(connector._type, parameterName) is None:
            raise KeyError(f"a {connector._type} has no parameter {parameterName}")
        return given_value(connector, parameterName)


def with_view(value: EngineValue, root: Node) -> EngineValue:
    """A force function with its first argument filled in; any other value as it is.

    The tree keeps the function and the engine refers to it weakly, since the garbage collector
    cannot see a cycle that passes through the engine.
    """
    if not callable(value):
        return value
    root._functions.append(partial(among(root._modules, value), Multibody(root)))
    return weakref.proxy(root._functions[-1])


def describe(root: Node, keep: Callable[[Object], bool] = lambda _: True) -> Description:
    """The tree below `root`, less its controllers."""

    def one(item: Item) -> Description:
        attributes = [(name, with_view(value, root)) for name, value in item._attributes.items()]
        children = None
        if isinstance(item, Node):
            children = [one(c) for c in item._items if isinstance(c, Node) or (isinstance(c, Object) and keep(c))]
        return item._type, "" if item._name == item._type else item._name, attributes, item._place, children

    return one(root)


def rebuild(description: Description, parent: Node | None = None) -> Any:
    """The tree of a description."""
    type_name, name, attributes, place, children = description
    item = Object(type_name, name or type_name, parent, place) if children is None else Node(name)
    item._attributes.update(attributes)
    if isinstance(item, Node):
        for child in children or ():
            item._adopt(rebuild(child, item))
    return item


def given_value(item: Item, name: str) -> Any:
    """An attribute as the scene gave it, or its default, with no help from a built scene."""
    if name == "name":
        return item._name
    if isinstance(item, Object):
        given = item._attributes.get(name)
        value = given if callable(given) else _native.parse_parameter(item._type, name, given)
        return from_engine(value, item._type, name, None)
    value = item._attributes.get(name, _NODE_DEFAULTS.get(name))
    if name not in _NODE_DEFAULTS:
        return value
    numbers = np.array(value.split() if isinstance(value, str) else value, dtype=np.float64)
    return numbers if name == "gravity" else numbers.item()


def read_built(engine: _native.Simulation, item: Object, name: str) -> Any:
    """A component's data in a built scene."""
    if name == "name" or callable(item._attributes.get(name)):
        return given_value(item, name)
    path = item.getPathName()
    is_state = canonical_name(item._type) == "MechanicalObject"
    template = str(engine.get(f"{path}.template")) if is_state else None
    return from_engine(engine.get(f"{path}.{name}"), item._type, name, template)


class Draft:
    """The data of a scene that is still being written."""

    is_built = False

    def read(self, item: Item, name: str) -> Any:
        """Builds the meshes, states and regions written so far, if the answer needs them."""
        if not isinstance(item, Object) or not _native.describes_scene(item._type):
            return given_value(item, name)
        description = describe(item.getRoot(), lambda other: _native.describes_scene(other._type))
        scene = _native.Scene(description, [], search_path())
        return read_built(_native.Simulation(scene, _native.Settings(), []), item, name)

    def write(self, item: Item, name: str, value: EngineValue) -> None:
        """Does nothing: the item keeps the value until the scene is built."""


Node._draft = Draft()
