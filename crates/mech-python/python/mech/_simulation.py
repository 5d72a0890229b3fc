"""A built scene."""

from __future__ import annotations

import json
import os
import sys
import tempfile
import weakref
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _native
from ._describe import given_value, read_built, rebuild, with_view
from ._graph import Controller, Item, Node, Object
from ._interrupt import interruptibly
from ._neighbours import Modules, among
from ._registry import canonical_name
from ._run import Run
from ._values import Array, EngineValue, to_engine

if TYPE_CHECKING:
    from scipy.sparse import csr_array


@dataclass(frozen=True, kw_only=True)
class Matrices:
    """The linearised equations `M a + C v + K q = f` of a scene, as `mech matrices` writes them.

    Each entry of `freedoms` tells what a row stands for: the path of a state, the number of a point,
    whether it is a rotation, and a direction.
    """

    freedoms: list[tuple[str, int, bool, list[float]]]
    mass: csr_array
    damping: csr_array
    stiffness: csr_array


@dataclass(frozen=True, kw_only=True)
class Modes:
    """The lowest natural modes of a scene, as `mech modes` finds them.

    Attributes:
        frequencies: in Hz, ascending. A negative one is of an unstable mode.
        shapes: for the path of each state, an array `[mode, point, direction]` whose rows are like
            those of its velocity. Over all states, a mode `u` has `u^T M u = 1`.
    """

    frequencies: Array
    shapes: dict[str, Array]


class _Built:
    """The data of a tree whose scene is built."""

    is_built = True

    def __init__(self, engine: _native.Simulation, controllers: Sequence[Controller], modules: Modules) -> None:
        self._engine, self._controllers, self._modules = engine, controllers, modules
        if controllers:
            # Weakly, since the garbage collector cannot see a cycle that passes through the engine.
            engine.control(partial(_Built._notify, weakref.proxy(self)))

    def _notify(self, moment: str) -> None:
        event = f"Animate{moment}Event"
        for controller in self._controllers:
            among(self._modules, getattr(controller, f"on{event}"))({"type": event, "dt": self._engine.dt})

    def read(self, item: Item, name: str) -> Any:
        if isinstance(item, Object):
            return read_built(self._engine, item, name)
        return getattr(self._engine, name) if name in ("time", "dt") else given_value(item, name)

    def write(self, item: Item, name: str, value: EngineValue) -> None:
        if isinstance(item, Node) and name == "dt":
            self._engine.dt = float(value if isinstance(value, str) else value.item())  # type: ignore[union-attr]
        else:
            path = item.getPathName().replace("/./", "/").removesuffix("/.") or "/"
            self._engine.set(f"{path}.{name}", with_view(value, item.getRoot()))


class Simulation:
    """A scene in motion, as `mech.load` returns it.

    A step that fails raises `StepError`, and an exception of your own code comes through as it is.
    Either way the last good state stays, so you can lower `dt` and go on.
    """

    def __init__(self, engine: _native.Simulation, root: Node | None, controllers: Sequence[Controller]) -> None:
        self._engine, self._root = engine, root
        if root is not None:
            root._source = _Built(engine, controllers, root._modules)

    @property
    def root(self) -> Node:
        """The scene's tree, through which components' data is read and set."""
        if self._root is None:
            root: Node = rebuild(self._engine.scene().description())
            root._source, self._root = _Built(self._engine, (), {}), root
        return self._root

    @property
    def time(self) -> float:
        """The simulated time in seconds."""
        return self._engine.time

    @property
    def dt(self) -> float:
        """The time step in seconds. It can be set between steps."""
        return self._engine.dt

    @dt.setter
    def dt(self, dt: float) -> None:
        self._engine.dt = dt

    @property
    def warnings(self) -> list[str]:
        """What was suspect in the scene, and in the steps so far."""
        return self._engine.warnings()

    def step(self, steps: int = 1) -> None:
        """Takes steps of `dt` and records nothing. Other threads run meanwhile.

        Ctrl-C stops it after the present step, and a second Ctrl-C gives that step up.
        """
        interruptibly(self._engine, partial(self._engine.advance, steps))

    def run(
        self,
        time: float | None = None,
        *,
        steps: int | None = None,
        out: str | os.PathLike[str] | None = None,
        every: int = 1,
    ) -> Run:
        """Steps to `time`, or by `steps` (100 by default), and records sensors and energies.

        Args:
            time: the end time, which is met exactly.
            steps: the number of steps, in place of `time`.
            out: a folder for the player, the history and the VTK files. In a notebook the player is
                kept without one.
            every: record every so many steps.
        """
        if time is not None and steps is not None:
            raise _native.InputError("give either time or steps")
        if out is None and "ipykernel" in sys.modules:
            with tempfile.TemporaryDirectory() as folder:
                return self.run(time, steps=steps, out=folder, every=every)._detached()
        folder_path = None if out is None else Path(out)
        record = partial(self._engine.record, 100 if steps is None else steps, time, every, folder_path)
        return Run(interruptibly(self._engine, record), folder_path)

    def set(self, key: str, value: Any) -> None:
        """Sets `TARGET.ATTRIBUTE` between steps, with the targets of `--set`.

        Raises:
            InputError: if the value is refused or would have no effect. Nothing changes then.
        """
        converted = to_engine(value)
        self._engine.set(key, with_view(converted, self.root) if callable(converted) else converted)
        remember(self._root, key, converted)

    def sensor(self, name: str) -> Any:
        """The present value of a sensor, as an array."""
        return self._engine.sensor(name)

    def report(self) -> dict[str, Any]:
        """The report of `mech run --json`."""
        report: dict[str, Any] = json.loads(self._engine.report())
        return report

    def matrices(self) -> Matrices:
        """The mass, damping and stiffness matrices of the free unknowns, at the present state."""
        from scipy.sparse import csr_array  # Slow to import, and seldom needed.

        freedoms, three = self._engine.matrices()
        shape = (len(freedoms), len(freedoms))
        mass, damping, stiffness = (csr_array((values, (rows, columns)), shape) for rows, columns, values in three)
        return Matrices(freedoms=freedoms, mass=mass, damping=damping, stiffness=stiffness)

    def modes(self, count: int = 10, *, out: str | os.PathLike[str] | None = None) -> Modes:
        """The lowest undamped modes about the present state, with the stiffness of any stress.

        Args:
            count: how many; fewer come back if the scene has no more.
            out: a folder for the player and the VTK files of the shapes.
        """
        if count < 1:
            raise _native.InputError("count must be at least 1")
        frequencies, states = self._engine.modes(count, None if out is None else Path(out))
        shapes: dict[str, Array] = {}
        for path, width, numbers in states:
            # Nodes may share a name, and then their states share a path.
            key = path if path not in shapes else f"{path} ({len(shapes)})"
            shapes[key] = numbers.reshape(len(frequencies), numbers.size // (len(frequencies) * width), width)
        return Modes(frequencies=frequencies, shapes=shapes)

    def __repr__(self) -> str:
        return f"<mech.Simulation at t = {self.time}>"


def remember(root: Node | None, key: str, value: EngineValue) -> None:
    """Keeps the tree's own record of an attribute in step, for the view that force functions get."""
    target, _, name = key.rpartition(".")
    for item in [root, *root._walk()] if root else ():
        if isinstance(item, Item) and (
            target in (item._name, item.getPathName()) or canonical_name(target) == canonical_name(item._type)
        ):
            item._attributes[name] = value
