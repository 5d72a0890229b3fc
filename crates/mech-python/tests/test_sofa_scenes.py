import importlib.util
import json
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import mech

TWIN = """\
import numpy as np
import Sofa.Core
import SofaRuntime


def createScene(root_node):
    SofaRuntime.importPlugin("Sofa.Component")
    root = root_node.addChild("root", gravity="0 -9.81 0", dt="0.01")
    root.addObject("RequiredPlugin", name="Sofa.Component.Mass")
    root.addObject("VisualStyle", displayFlags="showAll")
    root.addObject("BDFOdeSolver", order=2, printLog=False)
    loader = root.addObject("MeshGmshLoader", name="loader", filename="meshes/tetrahedron.msh")
    root.addObject("TetrahedronSetTopologyContainer", name="tets", src=loader.getLinkPath())
    root.addObject("MechanicalObject", name="dofs", position=np.array(loader.position.value))
    root.addObject("DiagonalMass", name="mass", massDensity=100)
    wall = root.addObject("BoxROI", name="wall", box=[[-1, -1, -1], [0.01, 2, 2]])
    root.addObject("FixedProjectiveConstraint", indices=wall.indices.getLinkPath())
    fem = root.addObject("TetrahedronHyperelasticityFEMForceField", materialName="NeoHookean")
    fem.ParameterSet = [4000, 20000]
    root.addObject("Sensor", name="tip", object=root.dofs.linkpath, output="position", index=1)
"""

PUSHED = """\
import Sofa


class Pusher(Sofa.Core.Controller):
    def __init__(self, *args, **kwargs):
        Sofa.Core.Controller.__init__(self, *args, **kwargs)
        self.times = []

    def onAnimateBeginEvent(self, event):
        self.node.push.forces.value = [[len(self.times) + 1, 0, 0]]

    def onAnimateEndEvent(self, event):
        self.times.append(self.node.time.value)
        print("stepped")
        assert len(self.times) < 5, "too far"


def createScene(root):
    root.gravity = [0, 0, 0]
    root.dt.value = 0.5
    root.addObject("EulerImplicitSolver")
    root.addObject("MechanicalObject", name="dofs", position=[0, 0, 0])
    root.addObject("UniformMass", totalMass=1)
    root.addObject("ConstantForceField", name="push", forces=[0, 0, 0])
    root.addObject(Pusher(name="pusher", node=root))
"""


def command(*arguments):
    program = Path(sys.executable).with_name("mech")
    return subprocess.run([program, *map(str, arguments)], capture_output=True, text=True, check=False)


def states(scene, steps=20):
    sim = mech.load(scene)
    sim.step(steps)
    return sim.report()["states"]


def test_a_python_scene_gives_the_bits_of_its_xml_twin(solid):
    twin = solid.with_name("twin.py")
    twin.write_text(TWIN)
    expected = states(solid)
    assert expected[0]["position"][1][1] < -0.001
    assert states(twin) == expected
    for scene in (solid, twin):
        assert json.loads(command("run", scene, "--steps", 20, "--json").stdout)["states"] == expected


def test_sofas_modules_exist_only_during_loading(solid):
    solid.with_name("twin.py").write_text(TWIN)
    mech.load(solid.with_name("twin.py"))
    assert not {"Sofa", "Sofa.Core", "SofaRuntime"} & set(sys.modules)
    assert importlib.util.find_spec("Sofa") is None


def test_a_controller_acts_before_and_after_each_step(tmp_path):
    scene = tmp_path / "pushed.py"
    scene.write_text(PUSHED)
    sim = mech.load(scene)
    sim.step(4)
    assert sim.root.pusher.times == [0.5, 1, 1.5, 2]
    assert sim.root.dofs.velocity.value == pytest.approx(np.array([[0.5 * (1 + 2 + 3 + 4), 0, 0]]))
    assert json.loads(command("run", scene, "--steps", 4, "--json").stdout)["states"] == sim.report()["states"]

    with pytest.raises(AssertionError, match="too far") as raised:
        sim.step(3)
    assert (raised.traceback[-1].name, sim.time) == ("onAnimateEndEvent", 2.5)
    failed = command("run", scene, "--steps", 9)
    assert failed.returncode == 3
    assert "too far" in failed.stderr and "line 15" in failed.stderr


def test_mistakes_in_a_python_scene_are_shown_with_their_line(tmp_path):
    scene = tmp_path / "wrong.py"
    scene.write_text("def createScene(root):\n    body = root.addChild('body')\n    Body.addChild('visual')\n")
    with pytest.raises(NameError):
        mech.load(scene)
    refused = command("check", scene)
    assert refused.returncode == 2
    assert "line 3" in refused.stderr and "Body.addChild" in refused.stderr

    scene.write_text("def createScene(root):\n    root.addObject('UniformMas')\n")
    with pytest.raises(mech.InputError, match=r"(?s)wrong\.py:2.*UniformMass"):
        mech.load(scene)


@pytest.mark.parametrize("example", sorted((Path(__file__).parents[1] / "examples").glob("*.py")), ids=lambda p: p.stem)
def test_each_example_draws_its_plot(example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    runpy.run_path(str(example), run_name="__main__")
    assert (tmp_path / f"{example.stem}.png").stat().st_size > 10_000
