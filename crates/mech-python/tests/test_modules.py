"""A scene's neighbouring modules are its own."""

import sys
import types

import pytest

import mech

SCENE = """\
import os, sys
import Sofa
import parameters
sys.path.append(os.path.join(os.path.dirname(__file__), "library"))
from shapes.ball import HEIGHT

class Push(Sofa.Core.Controller):
    def onAnimateBeginEvent(self, event):
        import parameters
        self.dofs.velocity = [parameters.MASS, 0, 0]

def createScene(root):
    root.addObject("EulerImplicitSolver")
    dofs = root.addObject("MechanicalObject", name="dofs", position=[0, HEIGHT, 0])
    root.addObject("UniformMass", name="mass", totalMass=parameters.MASS)
    root.addObject(Push(dofs=dofs))
"""


@pytest.fixture
def scenes(tmp_path):
    for number in (1, 2):
        (tmp_path / f"{number}/library/shapes").mkdir(parents=True)
        (tmp_path / f"{number}/library/shapes/ball.py").write_text(f"HEIGHT = {10 * number}")
        (tmp_path / f"{number}/parameters.py").write_text(f"MASS = {number}")
        (tmp_path / f"{number}/scene.py").write_text(SCENE)
    return [tmp_path / f"{number}/scene.py" for number in (1, 2)]


def test_two_scenes_keep_their_own_modules(scenes):
    simulations = [mech.load(scene) for scene in scenes]
    for number, sim in enumerate(simulations, 1):
        assert (sim.root.mass.totalMass.value, sim.root.dofs.position[0][1]) == (number, 10 * number)
        sim.step()
        assert sim.root.dofs.velocity[0][0] == number
    assert not {"parameters", "shapes", "shapes.ball"} & set(sys.modules)


def test_the_programs_own_module_neither_stands_in_nor_is_lost(scenes, monkeypatch):
    own = types.ModuleType("parameters")
    own.MASS = 7
    monkeypatch.setitem(sys.modules, "parameters", own)
    sim = mech.load(scenes[1])
    sim.step()
    assert sim.root.mass.totalMass.value == 2
    assert sys.modules["parameters"] is own


def test_sweeps_keep_them_too(scenes):
    tables = [mech.sweep(scene, {"/.gravity": ["0 0 0"] * 3}, steps=1, progress=False) for scene in scenes]
    assert [table.kinetic.tolist() for table in tables] == [[0.5] * 3, [4] * 3]
