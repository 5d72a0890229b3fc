"""The scenes of the tests, and a reader of their results."""

from xml.etree import ElementTree

import meshio

YOUNG, POISSON, DENSITY = 1e5, 0.3, 1000.0
LENGTH, SIDE = 0.4, 0.1
MASS = DENSITY * LENGTH * SIDE**2


def bar(solver, body, gravity="0 -9.81 0", counts="5 3 3"):
    """A bar along x, whose end at x = 0 is the region `end`."""
    return f"""<Node name="root" gravity="{gravity}" dt="0.01"><Node name="bar">
        {solver}
        <RegularGridTopology n="{counts}" min="0 0 0" max="{LENGTH} {SIDE} {SIDE}"/>
        <MechanicalObject name="dofs"/>
        <UniformMass totalMass="{MASS}"/>
        <BoxROI name="end" box="-1 -1 -1 1e-6 1 1"/>
        {body}
    </Node></Node>"""


def clamped(field="TetrahedronFEMForceField"):
    return f"""<{field} name="solid" youngModulus="{YOUNG}" poissonRatio="{POISSON}" method="large"/>
        <FixedProjectiveConstraint name="clamp" indices="@end.indices"/>
        <Sensor name="tip" object="@dofs" index="4" output="position"/>
        <Sensor name="support" object="@clamp" output="reaction"/>
        <Sensor name="stored" object="@solid" output="energy"/>"""


CANTILEVER = bar('<BDFOdeSolver order="2" rayleighMass="1"/>', clamped())

PENDULUM = """<Node name="root" gravity="0 -9.81 0" dt="0.01">
    <GeneralizedAlphaSolver/>
    <MechanicalObject name="body" template="Rigid3" position="1 0 0 0 0 0 1"/>
    <RigidBodyMass mass="2" inertia="0.1 0.2 0.25"/>
    <Marker name="ground" localPosition="0 0.5 0"/>
    <Marker name="eye" object="@body" localPosition="-0.1 0.05 0.05"/>
    <SpringDamper name="spring" markers="@ground @eye" referenceLength="0.8" stiffness="200" damping="2"/>
    <Sensor name="pull" object="@spring" output="ForceLocal"/>
</Node>"""

NETLIST = """mechanics.mass m ('A',): M=0.01;
mechanics.stiffness k ('#', 'A'): K=1000;
mechanics.damper d ('#', 'A'): A=0.1;
"""


def datasets(out):
    """The attributes of each entry of scene.pvd."""
    return [entry.attrib for entry in ElementTree.parse(out / "scene.pvd").iter("DataSet")]


def last_grid(out):
    return meshio.read(out / datasets(out)[-1]["file"])
