"""Ride comfort of a quarter car that drives over a bump, for many springs and dampers."""

import matplotlib.pyplot as plt
import numpy as np

import mech

# A smooth bump 5 cm high and 0.2 s long, as the road's vertical speed.
BUMP = "if(t < 0.2, 0.05*pi/0.2*sin(2*pi*t/0.2), 0)"
QUARTER_CAR = [
    mech.Source("road", "contact", type="velocity", signal=BUMP),
    mech.Stiffness("tyre", ("contact", "hub"), K=200e3),
    mech.Mass("wheel", "hub", M=40),
    mech.Stiffness("spring", ("hub", "chassis")),
    mech.Damper("damper", ("hub", "chassis")),
    mech.Mass("body", "chassis", M=300),
]


def comfort(run: mech.Run) -> dict[str, float]:
    """The root mean square of the body's acceleration."""
    acceleration = np.gradient(run.sensors["body.velocity"][:, 0], run.time)
    return {"rms": float(np.sqrt(np.mean(acceleration**2)))}


if __name__ == "__main__":
    values = {"spring.K": [15e3, 25e3, 40e3], "damper.A": np.linspace(300, 5000, 12).tolist()}
    table = mech.sweep(QUARTER_CAR, values, time=3.0, set={"/.dt": 0.002}, measure=comfort)
    for stiffness, rows in table.groupby("spring.K"):
        plt.plot(rows["damper.A"], rows["rms"], label=f"{stiffness / 1000:g} kN/m")
    plt.gca().set(xlabel="damping (N s/m)", ylabel="body acceleration, rms (m/s²)")
    plt.legend()
    plt.savefig("suspension_sweep.png")
    plt.close()
