import signal

import pytest

OSCILLATOR = """\
<Node name="root" gravity="0 0 0" dt="0.001">
    <Node name="body">
        <BDFOdeSolver order="4"/>
        <MechanicalObject name="dofs" position="1.1 0 0"/>
        <UniformMass totalMass="1"/>
        <Marker name="a"/>
        <Marker name="b" object="@dofs" index="0"/>
        <SpringDamper name="c" markers="@a @b" referenceLength="1" stiffness="100"/>
        <Sensor name="length" object="@c" output="Distance"/>
    </Node>
</Node>
"""

TETRAHEDRON = """\
$MeshFormat
2.2 0 8
$EndMeshFormat
$Nodes
4
1 0 0 0
2 1 0 0
3 0 1 0
4 0 0 1
$EndNodes
$Elements
1
1 4 0 1 2 3 4
$EndElements
"""

SOLID = """\
<Node name="root" dt="0.01">
    <BDFOdeSolver order="2"/>
    <MeshGmshLoader name="loader" filename="meshes/tetrahedron.msh"/>
    <TetrahedronSetTopologyContainer name="tets" src="@loader"/>
    <MechanicalObject name="dofs" src="@loader"/>
    <DiagonalMass name="mass" massDensity="100"/>
    <BoxROI name="wall" box="-1 -1 -1  0.01 2 2"/>
    <FixedProjectiveConstraint indices="@wall.indices"/>
    <TetrahedronHyperelasticityFEMForceField materialName="NeoHookean" ParameterSet="4000 20000"/>
    <Sensor name="tip" object="@dofs" output="position" index="1"/>
</Node>
"""


@pytest.fixture
def oscillator(tmp_path):
    """A unit mass on a spring: its length is 1 + 0.1 cos(10 t)."""
    path = tmp_path / "oscillator.scn"
    path.write_text(OSCILLATOR)
    return path


@pytest.fixture
def solid(tmp_path):
    (tmp_path / "meshes").mkdir()
    (tmp_path / "meshes" / "tetrahedron.msh").write_text(TETRAHEDRON)
    path = tmp_path / "solid.scn"
    path.write_text(SOLID)
    return path


@pytest.fixture(autouse=True)
def ctrl_c_interrupts():
    """A shell starts a background job with SIGINT ignored, and a test of Ctrl-C would then never end."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
