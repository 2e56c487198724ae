"""The relative pose of two calibrated cameras, by RANSAC, from matches of which 40% are wrong.

Five matches allow ten essential matrices. The one that most other matches agree with wins.
"""

import matplotlib.pyplot as plt
import numpy as np
import sympy as sp

import ugen

E = sp.Matrix(3, 3, sp.symbols("e:9"))
matches = [sp.symbols(f"x{k} y{k} u{k} v{k}") for k in range(5)]
equations = [sp.Matrix([[u, v, 1]]) * E * sp.Matrix([x, y, 1]) for x, y, u, v in matches]
equations += [E.det(), 2 * E * E.T * E - (E * E.T).trace() * E]
five_point = ugen.Family(ugen.System(equations, projective=[E], parameters=matches))

# A scene, seen from the origin and after a turn and a shift.
random = np.random.default_rng(1)
scene = random.uniform([-2, -2, 4], [2, 2, 8], size=(200, 3))
cos, sin, shift = np.cos(0.1), np.sin(0.1), np.array([-1, 0.1, 0.2])
rotation = np.array([[cos, 0, sin], [0, 1, 0], [-sin, 0, cos]])
first, second = (points / points[:, 2:] for points in (scene, scene @ rotation.T + shift))
second[:, :2] += random.normal(scale=2e-4, size=(200, 2))
second[:80, :2] += random.uniform(-0.15, 0.15, size=(80, 2))

data = np.hstack([first[:, :2], second[:, :2]])
best, inliers = np.eye(3), np.zeros(200, dtype=bool)
for _ in range(200):
    for essential in five_point.solve(data[random.choice(200, 5, replace=False)]).real().reshape(-1, 3, 3):
        lines = first @ essential.T
        agree = abs((second * lines).sum(axis=1)) < 1e-3 * np.hypot(lines[:, 0], lines[:, 1])
        if agree.sum() > inliers.sum():
            best, inliers = essential, agree

direction = np.linalg.svd(best)[0][:, 2]
error = np.degrees(np.arccos(abs(direction @ shift) / np.linalg.norm(shift)))
print(f"{inliers[80:].sum()} of 120 true matches and {inliers[:80].sum()} of 80 wrong ones agree")
print(f"The direction of the shift is off by {error:.1f} degrees")

figure, axes = plt.subplots(figsize=(5, 4), layout="constrained")
for chosen, colour, label in (~inliers, "0.7", "rejected"), (inliers, "C0", "agrees with the pose"):
    start, move = first[chosen, :2].T, (second - first)[chosen, :2].T
    axes.quiver(*start, *move, color=colour, label=label, angles="xy", scale_units="xy", scale=1, width=0.004)
axes.legend(loc="upper right")
axes.set(xlabel="x", ylabel="y", title="Matches, from the first image to the second")
figure.savefig("camera_pose.png")
