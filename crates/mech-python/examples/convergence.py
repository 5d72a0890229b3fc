"""The error of each integrator against its step, on a circular orbit about a spring."""

import math

import matplotlib.pyplot as plt

import mech

INTEGRATORS = {f"BDF {order}": ("BDFOdeSolver", {"order": order}) for order in range(1, 7)} | {
    "generalised alpha": ("GeneralizedAlphaSolver", {}),
    "discrete gradient": ("DiscreteGradientSolver", {}),
    "Runge-Kutta 4": ("RungeKutta4Solver", {}),
}
STEPS = [20, 40, 80, 160]


def error(integrator: str, attributes: dict[str, int], steps: int) -> float:
    """A tension of 1 N keeps 1 kg on the unit circle at 1 rad/s."""
    root = mech.Node(gravity=[0, 0, 0], dt=2 / steps)
    root.addObject(integrator, **attributes)
    point = root.addObject("MechanicalObject", position=[1, 0, 0], velocity=[0, 1, 0])
    root.addObject("UniformMass", totalMass=1)
    markers = [root.addObject("Marker"), root.addObject("Marker", object=point, index=0)]
    root.addObject("SpringDamper", markers=markers, stiffness=2, referenceLength=0.5)
    mech.load(root).step(steps)
    return math.dist(point.position[0], [math.cos(2), math.sin(2), 0])


if __name__ == "__main__":
    plt.figure(figsize=(8, 4.5), layout="constrained")
    for label, (integrator, attributes) in INTEGRATORS.items():
        errors = [error(integrator, attributes, steps) for steps in STEPS]
        label += f": slope {math.log2(errors[1] / errors[2]):.2f}"
        plt.loglog([2 / steps for steps in STEPS], errors, "o-" if "order" in attributes else "s--", label=label)
    plt.gca().set(xlabel="step (s)", ylabel="error of the position at t = 2 s (m)")
    plt.xticks([2 / steps for steps in STEPS], [f"{2 / steps:g}" for steps in STEPS])
    plt.minorticks_off()
    plt.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    plt.savefig("convergence.png")
    plt.close()
