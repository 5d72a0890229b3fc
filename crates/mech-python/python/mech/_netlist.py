"""Netlists built in Python, in PyPHS's form. `mech.load` takes a list of these elements."""

from typing import Any

from ._values import EngineValue, to_engine


class Element:
    """One line of a netlist: a label, one or two nodes (`'#'` is the ground), and parameters.

    A value is a number, a word, or PyPHS's pair of a symbol and a number.
    """

    def __init__(self, label: str, nodes: tuple[str, ...] | str, **parameters: Any) -> None:
        self.label, self.parameters = label, parameters
        self.nodes = (nodes,) if isinstance(nodes, str) else tuple(map(str, nodes))

    def _description(self) -> tuple[str, str, tuple[str, ...], list[tuple[str, EngineValue]]]:
        values = [(key, to_engine(x[-1] if isinstance(x, tuple) else x)) for key, x in self.parameters.items()]
        return type(self).__name__.lower(), self.label, self.nodes, values

    def __repr__(self) -> str:
        values = "".join(f", {key}={value!r}" for key, value in self.parameters.items())
        return f"{type(self).__name__}({self.label!r}, {self.nodes!r}{values})"


class Mass(Element):
    """A mass `M` on one node, which starts at `velocity`."""


class Stiffness(Element):
    """A linear spring: `f = K q`."""


class Damper(Element):
    """A linear damper: `f = A dq/dt`."""


class Springsat(Element):
    """A saturating spring with `K0`, `Ksat` and `xsat`."""


class Springcubic(Element):
    """A cubic spring: `f = F1 (q/xref) + F3 (q/xref)^3`."""


class Felt(Element):
    """A piano hammer's felt with `L`, `F`, `A` and `B`."""


class Source(Element):
    """A source of `type` force or velocity, driven by the expression `signal`."""
