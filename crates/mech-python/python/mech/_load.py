"""From a file, a function or a netlist to a simulation."""

from __future__ import annotations

import linecache
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from importlib.util import decode_source
from pathlib import Path
from typing import Any

from . import _native
from ._caller import warn
from ._describe import describe
from ._graph import Controller, Item, Node
from ._neighbours import Modules, neighbours
from ._netlist import Element
from ._simulation import Simulation, remember
from ._sofa import sofa_modules
from ._values import to_engine


@dataclass(frozen=True)
class Script:
    """The text of a `.py` scene, which can travel to another machine."""

    path: Path
    source: str

    @staticmethod
    def read(path: Path) -> Script:
        try:
            return Script(path.absolute(), decode_source(path.read_bytes()))
        except (OSError, UnicodeError, SyntaxError) as error:
            raise _native.InputError(f"cannot read {path}: {error}") from None

    def __call__(self, root: Node) -> None:
        name = str(self.path)
        linecache.cache[name] = (len(self.source), None, self.source.splitlines(keepends=True), name)
        namespace: dict[str, Any] = {"__name__": self.path.stem, "__file__": name}
        exec(compile(self.source, name, "exec"), namespace)
        if not callable(namespace.get("createScene")):
            raise _native.InputError(f"{name}: a Python scene must define createScene(root)")
        namespace["createScene"](root)


SceneSource = str | os.PathLike[str] | Callable[[Node], Any] | Node | Sequence[Element]
Folders = Iterable[str | os.PathLike[str]]


@dataclass
class Prepared:
    """A scene that is ready to build, with the tree that made it if Python did."""

    scene: _native.Scene
    root: Node | None = None

    def controllers(self) -> list[Controller]:
        return [item for item in self.root._walk() if isinstance(item, Controller)] if self.root else []

    def attach(self, engine: _native.Simulation) -> Simulation:
        """Joins the tree and its controllers to the built scene."""
        return Simulation(engine, self.root, self.controllers())


def prepare(source: SceneSource, data_dirs: Folders = ()) -> Prepared:
    """Reads a file, or runs the code that writes a scene."""
    folders = [Path(folder) for folder in data_dirs]
    modules: Modules = {}
    if isinstance(source, str | os.PathLike):
        path = Path(source)
        if path.suffix.lower() != ".py":
            return Prepared(_native.Scene.read(path, folders))
        source = Script.read(path)
    if isinstance(source, Node):
        if source._source or source._parent:
            raise _native.InputError("load takes a root node, and each only once")
        root = source
    elif callable(source):
        home = source.path.parent if isinstance(source, Script) else None
        root, folders = Node("root"), [home or Path.cwd(), *folders]
        with neighbours(home, modules), sofa_modules(folders):
            source(root)
    elif isinstance(source, list | tuple) and all(isinstance(element, Element) for element in source):
        return Prepared(_native.Scene.from_netlist([element._description() for element in source]))
    else:
        raise _native.InputError("a scene is a path, a createScene function, a Node or a list of netlist elements")
    root = _without_outer_root(root)
    root._modules = modules
    return Prepared(_native.Scene(describe(root), [], folders), root)


def _without_outer_root(outer: Node) -> Node:
    """Makes a lone child named `root` the root, as scenes converted from XML expect."""
    if len(outer._items) != 1 or (root := outer.getChild("root")) is None:
        return outer
    root._parent, root._attributes = None, outer._attributes | root._attributes
    # A controller that kept the outer node reaches the same data through it.
    outer._parent, outer._name = root, "."
    for item in (item for item in root._walk() if isinstance(item, Item)):
        for name, value in item._attributes.items():
            if isinstance(value, str) and value.startswith("@"):
                item._attributes[name] = " ".join(
                    "@/" if link == "@/root" else link.replace("@/root/", "@/") for link in value.split(" ")
                )
    return root


def build(prepared: Prepared, overrides: Mapping[str, Any], settings: _native.Settings) -> Simulation:
    """Builds a prepared scene. Overrides that are functions take effect once it is built."""
    from_start = {key: to_engine(value) for key, value in overrides.items() if not callable(value)}
    simulation = prepared.attach(_native.Simulation(prepared.scene, settings, list(from_start.items())))
    for key, value in from_start.items():
        remember(prepared.root, key, value)
    for key in [key for key in overrides if key not in from_start]:
        simulation.set(key, overrides[key])
    return simulation


def load(
    scene: SceneSource,
    *,
    set: Mapping[str, Any] | None = None,
    data_dirs: Folders = (),
    threads: int = 0,
    energy: bool = False,
    strict: bool = False,
    ignore_contact: bool = False,
) -> Simulation:
    """Builds a scene. What is suspect in it, now or in later steps, comes as an `InputWarning`.

    Args:
        scene: a `.scn`, `.net` or `.py` file, a `createScene` function, a root `Node`, or a list of
            netlist elements.
        set: overrides such as `{"spring.stiffness": 200}`, with the targets of `--set`.
        data_dirs: further folders in which files are looked for.
        threads: the most threads to use; 0 for one on each core. Results do not depend on it.
        energy: keep the ledger of dissipated and supplied work.
        strict: make errors of warnings and of unconverged steps.
        ignore_contact: run a scene that has collision components without them.

    Raises:
        InputError: with everything that is wrong in the scene.
    """
    settings = _native.Settings(threads=threads, energy=energy, strict=strict, ignore_contact=ignore_contact, warn=warn)
    return build(prepare(scene, data_dirs), set or {}, settings)
