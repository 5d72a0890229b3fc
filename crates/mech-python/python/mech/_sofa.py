"""The modules that SofaPython3 scenes import. They exist only while mech loads a scene."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType, SimpleNamespace
from typing import Any

from ._graph import Controller, Data, Node, Object
from ._neighbours import installed

_state = threading.local()


def search_path() -> list[Path]:
    """The folders in which the scene that is being loaded finds its files."""
    return list(getattr(_state, "folders", []))


def _modules(folders: list[Path]) -> dict[str, ModuleType]:
    def logger(level: int) -> Any:
        return lambda *words: logging.getLogger("mech").log(level, ": ".join(map(str, words)))

    levels = {"info": logging.INFO, "warning": logging.WARNING, "error": logging.ERROR}
    messages = {f"msg_{name}": logger(level) for name, level in levels.items()}
    contents: dict[str, dict[str, Any]] = {
        "Sofa": {"__path__": [], **messages},
        "Sofa.Core": {"Node": Node, "Object": Object, "Data": Data, "Controller": Controller},
        "Sofa.Helper": messages,
        # Scenes import these for a `main` that opens a window, which mech does not call.
        "Sofa.Gui": {},
        "Sofa.Simulation": {},
        "SofaRuntime": {
            "importPlugin": lambda _: True,
            "PluginRepository": SimpleNamespace(addFirstPath=lambda _: None),
            "DataRepository": SimpleNamespace(
                addFirstPath=lambda folder: folders.insert(0, Path(folder)),
                addLastPath=lambda folder: folders.append(Path(folder)),
            ),
        },
    }
    modules = {name: ModuleType(name) for name in contents}
    for name, module in modules.items():
        module.__dict__.update(contents[name])
        if name.startswith("Sofa."):
            setattr(modules["Sofa"], name.removeprefix("Sofa."), module)
    return modules


@contextmanager
def sofa_modules(folders: list[Path]) -> Iterator[None]:
    """Lets a scene import SOFA's modules, and add to `folders`."""
    outer_folders, _state.folders = search_path(), folders
    try:
        with installed(_modules(folders)):
            yield
    finally:
        _state.folders = outer_folders
