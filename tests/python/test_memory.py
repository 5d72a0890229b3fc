"""A scene that does not fit in memory is refused with its need, at whichever stage it outgrows the limit."""

import re
import resource

import pytest

BODY = '<EulerImplicitSolver/><CGLinearSolver/><MechanicalObject/><UniformMass totalMass="1"/>'
SOLID = 'FEMForceField youngModulus="1" poissonRatio="0.3"/>'
CUBE = """position="0 0 0 1 0 0 1 1 0 0 1 0 0 0 1 1 0 1 1 1 1 0 1 1"
    quads="0 3 2 1 4 5 6 7 0 1 5 4 1 2 6 5 2 3 7 6 3 0 4 7" """
SPLIT = '<TetrahedronSetTopologyContainer name="t"/><Hexa2TetraTopologicalMapping input="@../g" output="@t"/>'


def grid(n):
    return f'<RegularGridTopology name="g" n="{n} {n} {n}"/>'


SCENES = {
    "a grid past every limit": grid(5000),
    "a grid": grid(170),
    "a grid with elements": f"{grid(70)}{BODY}<Tetrahedron{SOLID}",
    "a sparse grid": f'<SparseGridTopology n="100 100 100" {CUBE}/>{BODY}<Hexahedron{SOLID}',
    "split cells": f"{grid(70)}<Node>{SPLIT}</Node>",
    "elements in another node": f"{grid(55)}<Node>{SPLIT}{BODY}<Tetrahedron{SOLID}</Node>",
    "hexahedra": f"{grid(45)}{BODY}<Hexahedron{SOLID}",
    "points": BODY.replace("<MechanicalObject", '<MechanicalObject size="5000000"'),
    "points in motion": BODY.replace("<MechanicalObject", '<MechanicalObject size="1000000"'),
}
LIMIT = 400e6


def limit():
    resource.setrlimit(resource.RLIMIT_AS, (int(LIMIT), int(LIMIT)))


@pytest.mark.parametrize("name", SCENES)
def test_a_scene_too_large_is_refused_with_its_need(mech, name):
    said = mech.run(f"<Node>{SCENES[name]}</Node>", "--steps 1 --threads 1", status=2, preexec_fn=limit).stderr
    number, unit = re.search(r"at least ([\d.]+) ([MG])B of memory", said).groups()
    assert float(number) * {"M": 1e6, "G": 1e9}[unit] > 0.8 * LIMIT


def test_a_factor_too_large_fails_the_step_with_its_need(mech):
    direct = BODY.replace("CGLinearSolver", "SparseLDLSolver")
    scene = f"<Node>{grid(35)}{direct}<Tetrahedron{SOLID}</Node>"
    assert "of memory for a factor" in mech.run(scene, "--steps 1 --threads 1", status=3, preexec_fn=limit).stderr


def test_a_scene_that_fits_runs(mech):
    mech.run(f"<Node>{grid(35)}{BODY}<Tetrahedron{SOLID}</Node>", "--steps 1 --threads 1", preexec_fn=limit)
