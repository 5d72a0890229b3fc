"""The modules that a scene imports from beside itself, kept apart from those of other scenes.

Python keeps one module of each name for the whole process, and many scenes have a `parameters.py`.
"""

import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

Modules = dict[str, ModuleType]

# `sys.modules` and `sys.path` are shared, so one thread alters them at a time.
_IMPORTS = threading.RLock()


@contextmanager
def installed(modules: Modules) -> Iterator[None]:
    """Makes `import` find these modules, in place of any of the same names."""
    with _IMPORTS:
        hidden = {name: sys.modules[name] for name in modules if name in sys.modules}
        sys.modules.update(modules)
        try:
            yield
        finally:
            for name in modules:
                sys.modules.pop(name, None)
            sys.modules.update(hidden)


def among(modules: Modules, function: Callable[..., Any]) -> Callable[..., Any]:
    """A scene's function, which finds that scene's modules if it imports them when it is called."""

    def call(*arguments: Any) -> Any:
        with installed(modules):
            return function(*arguments)

    return call if modules else function


@contextmanager
def neighbours(home: Path | None, found: Modules) -> Iterator[None]:
    """Lets a scene import from `home` and from folders that it adds, and moves those modules to `found`."""
    with _IMPORTS:
        outer_path = sys.path.copy()
        hidden = _take(_namesakes(home)) if home else {}
        known = set(sys.modules)
        sys.path[:0] = [str(home)] if home else []
        try:
            yield
        finally:
            folders = {Path(folder).resolve() for folder in [*(set(sys.path) - set(outer_path)), home] if folder}
            new = [name for name in set(sys.modules) - known if "." not in name]
            found.update(_take(name for name in new if _folders(name) & folders))
            sys.path[:] = outer_path
            sys.modules.update(hidden)


def _namesakes(home: Path) -> list[str]:
    """The program's own modules that would stand in for another of their name in `home`."""
    names = {file.stem for file in home.glob("*.py")} | {file.parent.name for file in home.glob("*/__init__.py")}
    names = (names & set(sys.modules)) - set(sys.stdlib_module_names) - {"__main__", __package__}
    return [
        name
        for name in names
        if not any(at == home.resolve() or at.name in ("site-packages", "dist-packages") for at in _folders(name))
    ]


def _folders(name: str) -> set[Path]:
    """The entries of the search path in which a top-level module was found."""
    contents = getattr(sys.modules.get(name), "__dict__", {})
    places = contents.get("__path__") or [contents.get("__file__")]
    return {Path(place).parent.resolve() for place in places if place}


def _take(names: Iterable[str]) -> Modules:
    """Removes these modules and their submodules. One with compiled parts stays, as it cannot be imported twice."""
    taken: Modules = {}
    for top in list(names):
        family = {name: module for name, module in sys.modules.copy().items() if name.partition(".")[0] == top}
        files = (getattr(module, "__dict__", {}).get("__file__") or "" for module in family.values())
        if not any(file.endswith((".so", ".pyd")) for file in files):
            taken |= {name: sys.modules.pop(name) for name in family}
    return taken
