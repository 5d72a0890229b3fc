"""An implicit mechanics engine for springs, rigid bodies and soft solids.

sim = mech.load("scene.scn")             # or a .net, a .py with createScene, or that function
sim.step(100)                            # or sim.run(time=1.0, out="results")
sim.root["body"].dofs.position.value     # a NumPy array
sim.report()                             # the report of `mech run --json`, as a dict
"""

from ._graph import Controller, Data, Node, Object
from ._load import load
from ._native import InputError, InputWarning, MechError, StepError, __version__
from ._netlist import Damper, Element, Felt, Mass, Source, Springcubic, Springsat, Stiffness
from ._registry import components, describe
from ._run import Run
from ._simulation import Matrices, Modes, Simulation
from ._sweep import sweep

__all__ = [
    "Controller",
    "Damper",
    "Data",
    "Element",
    "Felt",
    "InputError",
    "InputWarning",
    "Mass",
    "Matrices",
    "MechError",
    "Modes",
    "Node",
    "Object",
    "Run",
    "Simulation",
    "Source",
    "Springcubic",
    "Springsat",
    "StepError",
    "Stiffness",
    "__version__",
    "components",
    "describe",
    "load",
    "sweep",
]
