"""A controller inflates a soft finger until its tip follows a target."""

import itertools
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

import mech

CELL = 0.004
CELLS = (20, 5, 4)


def finger_mesh() -> tuple[np.ndarray, list[list[int]], list[list[int]]]:
    """Points, hexahedra, and the triangles of a cavity that runs above the finger's axis."""
    counts = [n + 1 for n in CELLS]
    corners = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]
    # Each face of a cell, anticlockwise as seen from outside, by the step to the cell behind it.
    faces = {(-1, 0, 0): (0, 4, 7, 3), (1, 0, 0): (1, 2, 6, 5), (0, -1, 0): (0, 1, 5, 4)}
    faces |= {(0, 1, 0): (3, 7, 6, 2), (0, 0, -1): (0, 3, 2, 1), (0, 0, 1): (4, 5, 6, 7)}
    cavity = {(i, 3, k) for i in range(1, CELLS[0] - 1) for k in (1, 2)}
    hexahedra, triangles = [], []
    for cell in itertools.product(*map(range, CELLS)):
        points = [int(np.ravel_multi_index(tuple(np.add(cell, corner)), counts)) for corner in corners]
        if cell not in cavity:
            hexahedra.append(points)
            continue
        for step, (a, b, c, d) in faces.items():
            if tuple(np.add(cell, step)) not in cavity:
                triangles += [[points[a], points[b], points[c]], [points[a], points[c], points[d]]]
    return CELL * np.array(list(np.ndindex(*counts))), hexahedra, triangles


def target(time: Any) -> Any:
    """How far the tip should sink, in metres."""
    return np.where(time < 0.75, 0.003, 0.0015)


class Inflator(mech.Controller):
    """Integral control of the tip's deflection by the cavity's pressure."""

    def __init__(self, finger: mech.Node) -> None:
        super().__init__(name="inflator")
        self.finger, self.pressures = finger, [0.0]

    def onAnimateBeginEvent(self, event: dict[str, Any]) -> None:
        dofs = self.finger.dofs
        deflection = dofs.rest_position[-1][1] - dofs.position[-1][1]
        error = target(self.finger.getTime()) - deflection
        self.pressures.append(self.pressures[-1] + 4e7 * error * event["dt"])
        self.finger.cavity.air.pressure = self.pressures[-1]


def createScene(root: mech.Node) -> None:
    """The finger, clamped at one end."""
    root.gravity, root.dt = [0, 0, 0], 0.01
    points, hexahedra, triangles = finger_mesh()
    finger = root.addChild("finger")
    finger.addObject("BDFOdeSolver", rayleighMass=40)
    cells = root.addChild("mesh").addObject("MeshTopology", position=points, hexahedra=hexahedra)
    tetrahedra = finger.addObject("TetrahedronSetTopologyContainer", position=points)
    finger.addObject("Hexa2TetraTopologicalMapping", input=cells, output=tetrahedra)
    dofs = finger.addObject("MechanicalObject", name="dofs")
    finger.addObject("UniformMass", totalMass=0.025)
    finger.addObject("TetrahedronHyperelasticityFEMForceField", materialName="NeoHookean", ParameterSet=[4e4, 2e5])
    finger.addObject("FixedProjectiveConstraint", indices=np.flatnonzero(points[:, 0] == 0))
    finger.addObject("Sensor", name="tip", object=dofs, output="displacement", index=len(points) - 1)
    cavity = finger.addChild("cavity")
    cavity.addObject("MeshTopology", position=points, triangles=triangles)
    cavity.addObject("SurfacePressureForceField", name="air", pressure=0)
    finger.addObject(Inflator(finger))


if __name__ == "__main__":
    sim = mech.load(createScene)
    run = sim.run(time=1.5)
    figure, (top, bottom) = plt.subplots(2, sharex=True)
    top.plot(run.time, -1000 * run.sensors["tip"][:, 1], run.time, 1000 * target(run.time), "k:")
    top.set(ylabel="tip deflection (mm)")
    bottom.plot(run.time, np.array(sim.root.finger.inflator.pressures) / 1000)
    bottom.set(xlabel="time (s)", ylabel="pressure (kPa)")
    figure.savefig("soft_finger.png")
