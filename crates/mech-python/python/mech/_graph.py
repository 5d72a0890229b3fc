"""Nodes, components and their data, as SofaPython3 scenes use them.

One tree serves before and after a scene is built. Before, it collects attributes; after, reading
and writing go to the running simulation.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Any, ClassVar, Protocol

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._caller import Place, caller
from ._values import EngineValue, to_engine


class Backend(Protocol):
    """Where a tree's data lives."""

    is_built: bool

    def read(self, item: Item, name: str) -> Any: ...

    def write(self, item: Item, name: str, value: EngineValue) -> None: ...


class Data:
    """One attribute of a component or a node."""

    __slots__ = ("_name", "_owner")

    def __init__(self, owner: Item, name: str) -> None:
        self._owner, self._name = owner, name

    @property
    def value(self) -> Any:
        """The present value. An array is a read-only copy: assign to this, or use `writeable`."""
        return self._owner._backend().read(self._owner, self._name)

    @value.setter
    def value(self, value: Any) -> None:
        self._owner._assign(self._name, value)

    def array(self) -> NDArray[Any]:
        """The present value as an array."""
        return np.asarray(self.value)

    @contextmanager
    def writeable(self) -> Iterator[NDArray[Any]]:
        """An array whose changes take effect when the `with` block ends without an error."""
        array = np.array(self.value)
        yield array
        self.value = array

    writeableArray = writeable

    def getLinkPath(self) -> str:
        """The link that gives another attribute this one's value."""
        return f"{self._owner.getLinkPath()}.{self._name}"

    linkpath = property(getLinkPath)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.value, dtype=dtype)

    def __len__(self) -> int:
        return len(self.value)

    def __iter__(self) -> Iterator[Any]:
        yield from self.value

    def __getitem__(self, index: Any) -> Any:
        return self.value[index]

    def __setitem__(self, index: Any, value: Any) -> None:
        with self.writeable() as array:
            array[index] = value

    def __repr__(self) -> str:
        return f"<Data {self.getLinkPath()}>"


class Item:
    """What nodes and components share: a name, a place in the tree, and attributes."""

    def __init__(self, type_name: str, name: str, parent: Node | None, place: Place) -> None:
        self._type, self._name, self._parent, self._place = type_name, name, parent, place
        self._attributes: dict[str, EngineValue] = {}

    def _backend(self) -> Backend:
        return self.getRoot()._source or Node._draft

    def _assign(self, name: str, value: Any) -> None:
        backend = self._backend()
        if name != "name":
            converted = to_engine(value)
            backend.write(self, name, converted)
            self._attributes[name] = converted
        elif backend.is_built:
            raise _native.InputError(f"{self.getPathName()} cannot be renamed once the scene is built")
        else:
            self._name = str(value)
            if self._parent:
                self._parent._by_name.setdefault(self._name, self)

    def _fill(self, attributes: dict[str, Any]) -> None:
        for name, value in attributes.items():
            try:
                self._attributes[name] = to_engine(value)
            except _native.InputError as error:
                raise _native.InputError(f"{self.getPathName()}, attribute {name}: {error}") from None

    def getName(self) -> str:
        """Its name."""
        return self._name

    def getClassName(self) -> str:
        """The name of its type."""
        return self._type

    def getPathName(self) -> str:
        """Its path from the root, such as `/body/dofs`."""
        return f"{self._parent.getPathName().rstrip('/')}/{self._name}" if self._parent else "/"

    def getLinkPath(self) -> str:
        """The link to it."""
        return f"@{self.getPathName()}"

    linkpath = property(getLinkPath)

    def getRoot(self) -> Node:
        """The top of its tree."""
        top = self
        while top._parent:
            top = top._parent
        assert isinstance(top, Node)
        return top

    def findData(self, name: str) -> Data:
        """One of its attributes."""
        return Data(self, name)

    getData = findData

    def init(self) -> None:
        """Does nothing: data is up to date whenever it is read."""

    reinit = init

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return Data(self, name)

    def __setattr__(self, name: str, value: Any) -> None:
        if name.startswith("_"):
            super().__setattr__(name, value)
        else:
            self._assign(name, value)

    def __repr__(self) -> str:
        return f"<{self._type} {self.getPathName()}>"


class Object(Item):
    """A component. Each of its attributes is a `Data`."""

    def getContext(self) -> Node | None:
        """Its node."""
        return self._parent


class Controller:
    """Your code between steps. Subclass it, and add an instance to a node with `addObject`.

    Each event is a dict with `type` and `dt`. Keyword arguments become attributes.
    """

    name = "Controller"
    _parent: Node | None = None

    def __init__(self, *_: Any, **attributes: Any) -> None:
        self.__dict__.update(attributes)

    def getName(self) -> str:
        """Its name."""
        return self.name

    def getContext(self) -> Node | None:
        """Its node."""
        return self._parent

    def onAnimateBeginEvent(self, event: dict[str, Any]) -> None:
        """Runs before each step."""

    def onAnimateEndEvent(self, event: dict[str, Any]) -> None:
        """Runs after each step."""


class Node(Item):
    """A group of components and further nodes, which are its attributes and items by name."""

    # Serves every tree that is not built yet. `_describe` sets it, since it builds on this module.
    _draft: ClassVar[Backend]

    def __init__(self, name: str = "root", **attributes: Any) -> None:
        super().__init__("Node", name, None, caller())
        self._items: list[Item | Controller] = []
        self._by_name: dict[str, Item | Controller] = {}
        # A root also keeps the built scene, the modules that its script imported from beside itself,
        # the force functions in use and its list of connectors.
        self._source: Backend | None = None
        self._modules: dict[str, ModuleType] = {}
        self._functions: list[EngineValue] = []
        self._connectors: list[Object] = []
        self._fill(attributes)

    def _adopt(self, item: Item | Controller) -> None:
        if self._backend().is_built:
            raise _native.InputError(f"nothing can be added to {self.getPathName()} once the scene is built")
        item._parent = self
        self._items.append(item)
        self._by_name.setdefault(str(item.getName()), item)

    def addChild(self, name: str | Node, **attributes: Any) -> Node:
        """Adds a node, given by its name or made already, and returns it."""
        child = name if isinstance(name, Node) else Node(name)
        self._adopt(child)
        child._fill(attributes)
        return child

    def addObject(self, type_name: str | Controller, /, **attributes: Any) -> Any:
        """Adds a component of a type, or a controller, and returns it.

        A value is text, a number, a list, an array, another component or its data, or a function.
        """
        if isinstance(type_name, Controller):
            self._adopt(type_name)
            return type_name
        if not isinstance(type_name, str):
            raise _native.InputError(f"addObject takes a type's name or a Controller, not {type_name!r}")
        name = str(attributes.pop("name", "")) or type_name
        if name == type_name and name in self._by_name:
            name += str(len(self._items))
        component = Object(type_name, name, self, caller())
        component._fill(attributes)
        self._adopt(component)
        return component

    createChild, createObject = addChild, addObject

    @property
    def children(self) -> list[Node]:
        """Its nodes."""
        return [item for item in self._items if isinstance(item, Node)]

    @property
    def objects(self) -> list[Object | Controller]:
        """Its components and controllers."""
        return [item for item in self._items if isinstance(item, Object | Controller)]

    def getChild(self, name: str) -> Node | None:
        """Its node of this name."""
        return next((child for child in self.children if child.getName() == name), None)

    def getObject(self, name: str) -> Any:
        """Its component of this name, or `None`."""
        return next((item for item in self.objects if item.getName() == name), None)

    def getMechanicalState(self) -> Any:
        """Its `MechanicalObject`, or `None`."""
        return next((item for item in self._items if getattr(item, "_type", "") == "MechanicalObject"), None)

    def getTime(self) -> float:
        """The simulated time."""
        return float(self.getRoot().findData("time").value)

    def getDt(self) -> float:
        """The time step."""
        return float(self.getRoot().findData("dt").value)

    def _walk(self) -> Iterator[Item | Controller]:
        """Everything below it, in the order of the scene."""
        for item in self._items:
            yield item
            if isinstance(item, Node):
                yield from item._walk()

    def __getattr__(self, name: str) -> Any:
        if not name.startswith("_") and name in self._by_name:
            return self._by_name[name]
        if name in ("name", "gravity", "dt", "time", "bbox", "animate", "activated") or (
            not name.startswith("_") and name in self._attributes
        ):
            return Data(self, name)
        raise AttributeError(f"the node has no component, child or data named {name}")

    def __getitem__(self, path: str) -> Any:
        """The item at a path whose names are joined by `/` or `.`."""
        if path in self._by_name:
            return self._by_name[path]
        found: Any = self
        for name in filter(None, path.replace("/", ".").split(".")):
            try:
                found = getattr(found, name)
            except AttributeError:
                raise KeyError(f"{self.getPathName()} has nothing at {path}") from None
        return found
