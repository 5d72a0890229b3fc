"""Other people's readers open the files, and find the right physics in them."""

import itertools
import json

import meshio
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scenes import CANTILEVER, LENGTH, MASS, PENDULUM, POISSON, SIDE, YOUNG, bar, clamped, datasets, last_grid
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader


def test_the_files_agree_with_the_report(mech):
    printed = json.loads(mech.run(CANTILEVER, "--steps 12 --every 5 --energy --json --out out").stdout)
    out = mech.folder / "out"
    assert json.loads((out / "report.json").read_text()) == printed

    history = pd.read_csv(out / "history.csv")
    assert history.columns[0] == "time"
    assert history.steps.tolist() == [0, 5, 10, 12]
    assert history.time.tolist() == [float(entry["timestep"]) for entry in datasets(out)] == [0, 0.05, 0.1, 0.12]
    last = history.iloc[-1]
    assert last[["tip.x", "tip.y", "tip.z"]].tolist() == printed["sensors"]["tip"]
    assert [last.stored] == printed["sensors"]["stored"]
    assert last[list(printed["energy"])].to_dict() == printed["energy"]
    assert last.newton_iterations == printed["solvers"][0]["newton_iterations"] > 0

    grid, start = last_grid(out), meshio.read(out / datasets(out)[0]["file"])
    assert_array_equal(grid.points, printed["states"][0]["position"])
    assert_array_equal(grid.point_data["velocity"], printed["states"][0]["velocity"])
    assert_array_equal(grid.point_data["displacement"], grid.points - start.points)
    assert_allclose(grid.point_data["reaction"].sum(axis=0), printed["sensors"]["support"], atol=1e-9)


@pytest.mark.parametrize("field", ["TetrahedronFEMForceField", "HexahedronFEMForceField"])
def test_vtk_reads_cells_that_fill_the_body(mech, field):
    out = mech.out(bar("<EulerImplicitSolver/>", clamped(field)), "--steps 0")
    reader, sizes = vtkXMLUnstructuredGridReader(), vtkCellSizeFilter()
    reader.SetFileName(str(out / datasets(out)[0]["file"]))
    sizes.SetInputConnection(reader.GetOutputPort())
    sizes.Update()
    cells = sizes.GetOutput().GetCellData()
    volumes = vtk_to_numpy(cells.GetArray("Volume"))
    assert volumes.min() > 0
    assert volumes.sum() == pytest.approx(LENGTH * SIDE**2)
    assert vtk_to_numpy(cells.GetArray("cauchy_stress")).shape == (len(volumes), 6)


def stretched_bar(stretch):
    """A St Venant-Kirchhoff bar of six tetrahedra, held at a longer length and free to narrow."""
    rest = np.array(list(itertools.product([0, LENGTH], [0, SIDE], [0, SIDE])))
    mu, lame = YOUNG / (2 + 2 * POISSON), YOUNG * POISSON / ((1 + POISSON) * (1 - 2 * POISSON))
    return f"""<Node name="root" gravity="0 0 0">
        <StaticSolver/>
        <NewtonRaphsonSolver maxNbIterationsNewton="20" absoluteResidualStoppingThreshold="1e-10"
            relativeInitialStoppingThreshold="0" relativeSuccessiveStoppingThreshold="0"/>
        <MechanicalObject rest_position="{" ".join(map(str, rest.flat))}"
            position="{" ".join(map(str, (rest * [stretch, 1, 1]).flat))}"/>
        <TetrahedronSetTopologyContainer tetrahedra="0 1 3 7 0 1 5 7 0 2 3 7 0 2 6 7 0 4 5 7 0 4 6 7"/>
        <TetrahedronHyperelasticityFEMForceField materialName="StVenantKirchhoff" ParameterSet="{mu} {lame}"/>
        <PartialFixedProjectiveConstraint indices="0 1 2 3 4 5 6 7" fixedDirections="1 0 0"/>
        <PartialFixedProjectiveConstraint indices="0 1 4 5" fixedDirections="0 1 0"/>
        <PartialFixedProjectiveConstraint indices="0 2 4 6" fixedDirections="0 0 1"/>
    </Node>"""


def test_stress_matches_uniaxial_tension(mech):
    stretch = 1.2
    strain = (stretch**2 - 1) / 2
    stress = stretch * YOUNG * strain / (1 - 2 * POISSON * strain)
    grid = last_grid(mech.out(stretched_bar(stretch), "--steps 1"))
    cells = {name: blocks[0] for name, blocks in grid.cell_data.items()}
    assert_allclose(cells["von_mises"], np.full(6, stress), rtol=1e-6)
    assert_allclose(cells["cauchy_stress"], [[stress, 0, 0, 0, 0, 0]] * 6, atol=1e-6 * stress)
    assert_allclose(cells["green_strain"], strain * np.array([[1, -POISSON, -POISSON, 0, 0, 0]] * 6), atol=1e-7)
    pull = stretch * YOUNG * strain * SIDE**2
    assert_allclose(grid.point_data["reaction"][4:, 0].sum(), pull, rtol=1e-8)


@pytest.mark.parametrize(
    ("solver", "steps"),
    [('<StaticSolver/><NewtonRaphsonSolver maxNbIterationsNewton="30"/>', 3), ('<BDFOdeSolver order="1"/>', 60)],
)
def test_reactions_balance_the_weight_and_the_load(mech, solver, steps):
    load = '<ConstantForceField indices="4" forces="3 0 -2"/>'
    grid = last_grid(mech.out(bar(solver, clamped() + load), f"--steps {steps} --every {steps} --dt 0.5"))
    reaction = grid.point_data["reaction"]
    assert_allclose(reaction.sum(axis=0), [-3, 9.81 * MASS, 2], atol=1e-4)
    assert_array_equal(reaction[grid.points[:, 0] > 1e-3], 0)


def test_a_frame_has_its_orientation(mech):
    out = mech.out(PENDULUM, "--steps 20")
    state, grid = json.loads((out / "report.json").read_text())["states"][0], last_grid(out)
    assert_array_equal(np.hstack([grid.points, grid.point_data["orientation"]]), state["position"])
    assert_array_equal(grid.point_data["angular_velocity"][0], state["velocity"][0][3:])


def test_names_stay_text(mech):
    scene = CANTILEVER.replace('name="bar"', 'name="../../&lt;a&amp;b&gt;&quot;"')
    scene = scene.replace('"stored"', '"=SUM(1,&quot;2&quot;)"').replace('"support"', '"@x"')
    scene = scene.replace("</Node>", '<Sensor name="time" object="@solid" output="energy"/></Node>', 1)
    out = mech.out(scene, "--steps 1")
    columns = pd.read_csv(out / "history.csv").columns
    assert {'\'=SUM(1,"2")', "'@x.y", "sensor.time"} <= set(columns)
    assert datasets(out)[0]["name"] == '/../../<a&b>"/dofs'
    assert {file.parent for file in mech.folder.rglob("*.vtu")} == {out / "vtu"}
    assert len(last_grid(out).points) == 45


def test_a_second_run_removes_its_own_files_only(mech):
    out = mech.out(CANTILEVER, "--steps 5")
    theirs = [out / "notes.txt", out / "vtu/mine.vtu", out / datasets(out)[-1]["file"]]
    for file in theirs:
        file.write_text("mine")
    mech.out(CANTILEVER, "--steps 2")
    assert all(file.read_text() == "mine" for file in theirs)
    assert len(datasets(out)) == len(set(out.glob("vtu/*")) - set(theirs)) == 3


@pytest.mark.parametrize("name", ["index.html", "history.csv", "scene.pvd", "report.json"])
def test_a_file_of_the_user_is_not_replaced(mech, name):
    (mech.folder / name).write_text("mine")
    assert name in mech.run(CANTILEVER, "--out .", status=2).stderr
    assert (mech.folder / name).read_text() == "mine"


def test_a_folder_that_cannot_be_made_is_refused_before_any_step(mech):
    assert "scene.scn/out" in mech.run(CANTILEVER, "--steps 1000000000 --out scene.scn/out", status=2).stderr
