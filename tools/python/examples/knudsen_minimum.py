"""Sweep the Knudsen number of a plane channel, and plot the minimum in its flow rate.

Usage: python knudsen_minimum.py [FIGURE.png]
"""

import math
import sys

import matplotlib.pyplot as plt
import numpy as np

import rarefy

ACCELERATION = 1e-3


def flow_rate(k: float) -> float:
    """The mean speed times the most probable speed, over the acceleration and the gap."""
    overrides = {"gas.knudsen": k / math.sqrt(2), "acceleration": (ACCELERATION, 0)}
    simulation = rarefy.Simulation("poiseuille", {**overrides, "grid.cells": (1, 16)})
    simulation.run()
    return float(simulation.fields()["velocity_x"].mean()) * math.sqrt(2) / ACCELERATION


def main() -> None:
    ks = np.geomspace(0.1, 10, 9)
    rates = [flow_rate(k) for k in ks]
    print(f"least flow rate {min(rates):.3f} at k = {ks[np.argmin(rates)]:.2f}")

    figure, axes = plt.subplots(layout="constrained")
    axes.semilogx(ks, rates, "o-")
    axes.set(xlabel="k = mu v0 / (p H)", ylabel="flow rate", title="The Knudsen minimum (BGK)")
    figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "knudsen_minimum.png", dpi=150)


if __name__ == "__main__":
    main()
