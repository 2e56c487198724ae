"""The response curve of two coupled Duffing oscillators, of which the first is driven.

Each moves as u cos(wt) + v sin(wt). Balancing that harmonic gives two cubics for each oscillator.
"""

import matplotlib.pyplot as plt
import numpy as np
import sympy as sp

import ugen

u, v, w = sp.symbols("u:2"), sp.symbols("v:2"), sp.Symbol("w")
stiffness, cubic, damping, coupling, force = (1, 1.1), 1, 0.02, 0.05, (0.02, 0)

equations = []
for own, other in (0, 1), (1, 0):
    spring = stiffness[own] - w**2 + sp.Rational(3, 4) * cubic * (u[own] ** 2 + v[own] ** 2)
    equations += [
        spring * u[own] + damping * w * v[own] + coupling * (u[own] - u[other]) - force[own],
        spring * v[own] - damping * w * u[own] + coupling * (v[own] - v[other]),
    ]

frequencies = np.linspace(0.9, 1.35, 450)
rows = ugen.Family(equations, [*u, *v], [w]).sweep(frequencies)
print(f"{rows.solutions.shape[1]} complex responses, of which up to {rows.real_counts.max()} are real")

# The responses that are not real are NaN here, and are not drawn.
u0, u1, v0, v1 = np.moveaxis(rows.real(), -1, 0)
figure, panels = plt.subplots(1, 2, sharey=True, figsize=(8, 3.2), layout="constrained")
for panel, amplitude, name in zip(panels, np.hypot([u0, u1], [v0, v1]), ["driven", "coupled"], strict=True):
    panel.plot(frequencies, amplitude, ".", color="C0", markersize=2)
    panel.set(xlabel="frequency", title=f"The {name} oscillator")
panels[0].set_ylabel("amplitude")
figure.savefig("duffing_response.png")
