import gc
import math
import os
import signal
import sys
import threading
import types
import warnings
import weakref
from pathlib import Path

import numpy as np
import pytest

import mech

PENDULUM = Path(__file__).parents[3] / "examples/scenes/pendulum.scn"


def test_stepping_follows_the_closed_form(oscillator):
    sim = mech.load(oscillator)
    sim.step(100)
    position = sim.root["body"].dofs.position.value
    assert position.shape == (1, 3)
    assert position[0, 0] == pytest.approx(1 + 0.1 * math.cos(1), abs=1e-8)
    report = sim.report()
    assert (report["steps"], report["states"][0]["position"]) == (100, position.tolist())


def test_a_run_gives_histories_and_meets_its_end_time(oscillator):
    run = mech.load(oscillator, energy=True).run(time=0.1005, every=10)
    assert run.time == pytest.approx([*np.arange(11) / 100, 0.1005], abs=1e-15)
    assert run.sensors["length"][:, 0] == pytest.approx(1 + 0.1 * np.cos(10 * run.time), abs=1e-8)
    assert run.energy["total"] == pytest.approx(0.5, abs=1e-7)
    assert np.abs(run.energy["residual"]).max() < 1e-7


def test_parameters_state_and_dt_can_be_set_between_steps(oscillator):
    sim = mech.load(oscillator)
    body = sim.root.body
    sim.step(7)
    body.c.stiffness = 400
    with body.dofs.position.writeable() as position:
        position[0] = [1.2, 0, 0]
    body.dofs.velocity.value = np.zeros((1, 3))
    sim.dt = 0.0005
    sim.step(200)
    assert (body.c.stiffness.value, sim.root.dt.value, sim.time) == (400, 0.0005, pytest.approx(0.107))
    assert sim.sensor("length")[0] == pytest.approx(1 + 0.2 * math.cos(2), abs=1e-7)


def test_a_refused_value_changes_nothing(oscillator):
    sim = mech.load(oscillator)
    for key, value, words in [
        ("c.stiffness", -1, "at least 0"),
        ("c.stifness", 1, "stiffness"),
        ("dofs.position", [1, 2], "expected 3 numbers"),
        ("dofs.velocity", [0, math.nan, 0], "finite"),
        ("nothing.stiffness", 1, "nothing in the scene"),
    ]:
        with pytest.raises(mech.InputError, match=words):
            sim.set(key, value)
    sim.step(100)
    assert sim.sensor("length")[0] == pytest.approx(1 + 0.1 * math.cos(1), abs=1e-8)


def test_arrays_are_copies_that_outlive_the_simulation(solid):
    sim = mech.load(solid)
    before = sim.root.dofs.position.value
    with pytest.raises(ValueError, match="read-only"):
        before[0, 0] = 5
    assert sim.root.wall.indices.value.tolist() == [0, 2, 3]
    assert sim.root.tets.tetrahedra.value.shape == (1, 4)
    sim.step(5)
    del sim
    gc.collect()
    assert before.tolist() == [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]]


def test_the_matrices_give_the_natural_frequency(oscillator):
    matrices = mech.load(oscillator, set={"c.damping": 3}).matrices()
    assert matrices.freedoms[0] == ("/body/dofs", 0, False, [1, 0, 0])
    assert [m.toarray()[0, 0] for m in (matrices.mass, matrices.damping, matrices.stiffness)] == [1, 3, 100]


def test_the_modes_of_a_stretched_spring(oscillator, tmp_path):
    # Its tension of 10 N over its length of 1.1 m is the stiffness across it.
    modes = mech.load(oscillator).modes(3, out=tmp_path / "modes")
    assert 2 * math.pi * modes.frequencies == pytest.approx([math.sqrt(10 / 1.1)] * 2 + [10])
    assert modes.shapes["/body/dofs"].shape == (3, 1, 3)
    assert np.abs(modes.shapes["/body/dofs"][2, 0]) == pytest.approx([1, 0, 0], abs=1e-6)
    assert (tmp_path / "modes/index.html").is_file()


def test_a_warning_of_a_step_reaches_python_before_the_failure(oscillator):
    euler = '<EulerImplicitSolver/><CGLinearSolver threshold="1"/>'
    oscillator.write_text(oscillator.read_text().replace('<BDFOdeSolver order="4"/>', euler))
    sim = mech.load(oscillator, set={"c.springForceUserFunction": "sqrt(0.0105 - t)"})
    with pytest.warns(mech.InputWarning, match="threshold") as caught, pytest.raises(mech.StepError):
        sim.step(20)
    assert [str(it.message) for it in caught] == sim.warnings and len(caught) == 1


def test_input_errors_warnings_and_failed_steps_are_distinct(oscillator):
    with pytest.raises(mech.InputError, match=r"oscillator\.scn:5.*totalMass"):
        mech.load(oscillator, set={"UniformMass.totalMass": -1})
    oscillator.write_text(oscillator.read_text().replace('order="4"', 'order="4" rayleighMas="1"'))
    with pytest.warns(mech.InputWarning, match="rayleighMass"):
        sim = mech.load(oscillator, set={"c.springForceUserFunction": "sqrt(0.0105 - t)"})
    with pytest.raises(mech.StepError, match="/body"):
        sim.step(20)
    assert sim.time == pytest.approx(0.01)
    sim.dt = 0.0001
    sim.step(4)
    assert not issubclass(mech.StepError, mech.InputError)


def test_a_force_function_takes_exudyns_arguments(oscillator):
    def law(mbs, t, itemNumber, u, v, k, d, F0):
        return 4 * mbs.GetObjectParameter(itemNumber, "stiffness") * u + d * v + F0

    sim = mech.load(oscillator)
    sim.root.body.c.springForceUserFunction = law
    gc.collect()
    sim.step(100)
    assert sim.sensor("length")[0] == pytest.approx(1 + 0.1 * math.cos(2), abs=1e-7)


def test_an_exception_in_a_force_function_keeps_its_traceback_and_the_state(oscillator):
    def law(mbs, t, itemNumber, u, v, k, d, F0):
        return k * u / (t < 0.0105)

    sim = mech.load(oscillator, set={"c.springForceUserFunction": law})
    with pytest.raises(ZeroDivisionError) as raised:
        sim.step(20)
    assert raised.traceback[-1].name == "law"
    assert sim.root.body.dofs.position[0][0] == pytest.approx(1 + 0.1 * math.cos(0.1), abs=1e-8)


def test_a_simulation_with_callbacks_is_collected():
    def scene(root):
        root.addObject("BDFOdeSolver")
        root.addObject("MechanicalObject", name="dofs", position=[1, 0, 0])
        root.addObject("UniformMass", totalMass=1)
        markers = [root.addObject("Marker"), root.addObject("Marker", object=root.dofs, index=0)]
        root.addObject("SpringDamper", markers=markers, springForceUserFunction=lambda *_: len(root.objects))
        root.addObject(mech.Controller(root=root))

    sim = mech.load(scene)
    sim.step(2)
    root = weakref.ref(sim.root)
    del sim
    gc.collect()
    assert root() is None


def test_stepping_releases_the_gil_and_answers_ctrl_c(oscillator):
    sim = mech.load(oscillator)
    # Only a thread that gets the GIL during the run can send the signal that ends it.
    threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        sim.step(10**9)
    assert 0 < sim.report()["steps"] < 10**9


def test_a_netlist_in_pyphss_form_keeps_its_energy():
    spring = mech.Springsat("spring", ("#", "P1"), K0=1000.0, Ksat=("Ksat", 1000.0), xsat=0.01)
    run = mech.load([spring, mech.Mass("M", ("P1",), M=0.01, velocity=30)]).run(steps=480)
    assert run.energy["total"] == pytest.approx(4.5, abs=1e-11)
    # The quartic term of the energy, 1.505e12 q^4, holds nearly all of it at the turning point.
    assert np.abs(run.sensors["spring.elongation"]).max() == pytest.approx((4.5 / 1.505e12) ** 0.25, rel=0.01)


def test_results_are_written_and_a_notebook_shows_the_player(solid, tmp_path, monkeypatch):
    run = mech.load(solid).run(steps=3, out=tmp_path / "results")
    assert len((tmp_path / "results" / "history.csv").read_text().splitlines()) == 1 + len(run.time) == 5
    assert mech.load(solid).run(steps=3)._repr_html_() is None
    monkeypatch.setitem(sys.modules, "ipykernel", types.ModuleType("ipykernel"))
    assert "&lt;canvas" in mech.load(solid).run(steps=3)._repr_html_()


def test_help_comes_from_the_registry():
    assert "SpringDamper" in mech.components()
    stiffness = next(p for p in mech.describe("SpringDamper")["parameters"] if p["name"] == "stiffness")
    assert (stiffness["unit"], stiffness["type"]) == ("N/m", "number")


def test_what_is_set_acts_or_raises():
    sim = mech.load(PENDULUM)
    with pytest.raises(mech.InputError, match="`spring` lists the springs"):
        sim.set("spring.stiffness", 400)
    with pytest.raises(mech.InputError, match="`spring` lists the springs"):
        sim.root.spring.stiffness = 400
    with pytest.raises(mech.InputError, match="`spring` lists the springs"):
        mech.load(PENDULUM, set={"spring.stiffness": 400})
    assert sim.warnings == []


def test_each_warning_reaches_python_once_at_the_callers_line(solid):
    solid.write_text(solid.read_text().replace("<Sensor", '<CGLinearSolver iterations="1" odd="1"/><Sensor'))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        sim = mech.load(solid)
        sim.root.BDFOdeSolver.order = 7
        sim.set("/.gravity", [0, -9, 0])
        sim.step(2)
        sim.run(steps=2)
    assert {(it.category, it.filename) for it in caught} == {(mech.InputWarning, __file__)}
    for words in ("unknown attribute", "attribute order"):
        assert sum(words in str(it.message) for it in caught) == 1
    assert len(caught) == len({str(it.message) for it in caught})


def test_steps_that_hit_a_cap_warn_once():
    root = mech.Node(dt=0.1)
    root.addObject("BDFOdeSolver", order=2)
    root.addObject("NewtonRaphsonSolver", maxNbIterationsNewton=2)
    root.addObject("MechanicalObject", position=[[0, 0, 0], [1, 0, 0]])
    root.addObject("UniformMass", totalMass=1)
    root.addObject("SpringForceField", spring=[0, 1, 1000, 0, 1])
    root.addObject("FixedProjectiveConstraint", indices=0)
    sim = mech.load(root)
    with pytest.warns(mech.InputWarning, match="cap on iterations") as caught:
        sim.step(5)
        sim.step(5)
    assert len(caught) == 1


def test_a_second_ctrl_c_gives_up_a_long_step(oscillator):
    # Error control cuts this one step into tens of millions.
    sim = mech.load(oscillator, set={"BDFOdeSolver.relativeTolerance": 1e-9, "/.dt": 1e5})
    for delay in (0.2, 0.4):
        threading.Timer(delay, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        sim.step()
    assert (sim.time, sim.sensor("length")[0]) == (0, 1.1)
    sim.dt = 0.1
    sim.step()
    assert sim.sensor("length")[0] == pytest.approx(1 + 0.1 * math.cos(1), abs=1e-5)
    assert signal.set_wakeup_fd(-1) == -1


def test_an_end_too_far_to_count_is_refused(oscillator):
    with pytest.raises(mech.InputError, match="steps"):
        mech.load(oscillator).run(time=1e300)
