"""The force-deflection curve of a rubber block, for two materials, beside the linear law."""

import matplotlib.pyplot as plt
import numpy as np

import mech

SIDE, YOUNG, POISSON = 0.05, 1e6, 0.3
MU, LAMBDA = YOUNG / (2 * (1 + POISSON)), YOUNG * POISSON / ((1 + POISSON) * (1 - 2 * POISSON))
MATERIALS = {"NeoHookean": [MU, LAMBDA], "StVenantKirchhoff": [MU, LAMBDA]}


def block(material: str) -> mech.Node:
    """A cube that is glued to the floor and to a plate on top."""
    root = mech.Node(gravity=[0, 0, 0])
    grid = root.addChild("mesh").addObject("RegularGridTopology", n=[5, 5, 5], min=[0, 0, 0], max=[SIDE] * 3)
    body = root.addChild("block")
    body.addObject("StaticSolver")
    tets = body.addObject("TetrahedronSetTopologyContainer", position=grid.position)
    body.addObject("Hexa2TetraTopologicalMapping", input=grid, output=tets, swapping=True)
    body.addObject("MechanicalObject", name="dofs")
    body.addObject("TetrahedronHyperelasticityFEMForceField", materialName=material, ParameterSet=MATERIALS[material])
    for name, height in (("floor", 0), ("plate", SIDE)):
        face = body.addObject("BoxROI", box=[-1, height - 1e-6, -1, 1, height + 1e-6, 1])
        body.addObject("FixedProjectiveConstraint", name=name, indices=face.indices)
    body.addObject("Sensor", name="force", object=body.plate, output="reaction")
    return root


def curve(material: str, strains: np.ndarray) -> list[float]:
    """The force that holds the plate at each strain."""
    sim = mech.load(block(material))
    dofs, forces = sim.root.block.dofs, []
    for strain in strains:
        dofs.position = dofs.rest_position.value * [1, 1 + strain, 1]
        sim.step()
        forces.append(sim.sensor("force")[1])
    return forces


if __name__ == "__main__":
    strains = np.linspace(-0.2, 0.4, 13)
    for material in MATERIALS:
        plt.plot(1000 * SIDE * strains, curve(material, strains), marker="o", label=material)
    plt.plot(1000 * SIDE * strains, YOUNG * SIDE**2 * strains, "k:", label="linear, free sides")
    plt.gca().set(xlabel="deflection (mm)", ylabel="force (N)")
    plt.legend()
    plt.savefig("force_deflection.png")
    plt.close()
