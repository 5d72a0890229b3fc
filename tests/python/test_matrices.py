"""SciPy reads the matrices, and finds the modes that theory gives."""

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose
from scenes import CANTILEVER
from scipy.io import mmread
from scipy.linalg import eigh

CHAIN = """<Node name="root" gravity="0 0 0">
    <EulerImplicitSolver rayleighMass="0.5" rayleighStiffness="0.01"/>
    <MechanicalObject name="dofs" template="Vec1" position="0 1 2 3 4"/>
    <UniformMass vertexMass="2"/>
    <SpringForceField spring="0 1 50 3 1  1 2 50 3 1  2 3 50 3 1  3 4 50 3 1"/>
    <FixedProjectiveConstraint indices="0"/>
</Node>"""


def read(out):
    return [mmread(out / f"{name}.mtx").toarray() for name in ["mass", "damping", "stiffness"]]


def test_a_chain_has_its_closed_form_modes(mech):
    out = mech.out(CHAIN, verb="matrices")
    mass, damping, stiffness = read(out)
    frequencies = 2 * np.sqrt(50 / 2) * np.sin(np.arange(1, 8, 2) * np.pi / 18)
    assert_allclose(np.sqrt(eigh(stiffness, mass, eigvals_only=True)), frequencies, rtol=1e-12)
    assert_allclose(damping, 0.5 * mass + (0.01 + 3 / 50) * stiffness, rtol=1e-12)
    assert pd.read_csv(out / "dofs.csv").point.tolist() == [1, 2, 3, 4]


def test_a_point_on_a_slanted_line_has_one_unknown_along_it(mech):
    scene = """<Node name="root" gravity="0 0 0">
        <EulerImplicitSolver/>
        <MechanicalObject position="0 0 0"/>
        <UniformMass vertexMass="2"/>
        <RestShapeSpringsForceField stiffness="70"/>
        <LineProjectiveConstraint indices="0" origin="0 0 0" direction="0.6 0.8 0"/>
    </Node>"""
    out = mech.out(scene, verb="matrices")
    assert_allclose(np.ravel(read(out)), [2, 0, 70], atol=1e-14)
    assert_allclose(pd.read_csv(out / "dofs.csv")[["x", "y", "z"]], [[0.6, 0.8, 0]])


def test_a_clamped_solid_is_symmetric_and_positive(mech):
    mass, _, stiffness = read(mech.out(CANTILEVER, verb="matrices"))
    assert stiffness.shape == (3 * 36, 3 * 36)
    assert_allclose(stiffness, stiffness.T, atol=1e-9)
    assert eigh(stiffness, mass, eigvals_only=True)[0] > 1
