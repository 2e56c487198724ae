"""Every way for an arm with three joints to put its hand on a point.

It turns about the upright axis, and then bends at a shoulder that is off that axis, and at an elbow.
"""

import matplotlib.pyplot as plt
import numpy as np
import sympy as sp

import ugen

angles = turn, shoulder, elbow = sp.symbols("turn shoulder elbow")
target = sp.Matrix([0.8, 0.5, 1.4])


def link(length: float, slope: sp.Expr) -> sp.Matrix:
    return length * sp.Matrix([sp.cos(slope) * sp.cos(turn), sp.cos(slope) * sp.sin(turn), sp.sin(slope)])


joints = [sp.zeros(3, 1), sp.Matrix([0, 0, 1])]
for length, slope in (0.25, 0), (1, shoulder), (0.8, shoulder + elbow):
    joints.append(joints[-1] + link(length, slope))

poses = ugen.solve(sp.Eq(joints[-1], target), angles).real()
print(f"{len(poses)} poses, in degrees:\n{np.degrees(poses[np.lexsort(poses.T)]).round(1)}")

positions = sp.lambdify(angles, sp.Matrix.hstack(*joints))
figure, axes = plt.subplots(subplot_kw={"projection": "3d"}, figsize=(5, 4), layout="constrained")
for pose in poses:
    axes.plot(*positions(*pose), "o-")
axes.plot(*map(float, target), "k*", markersize=14)
axes.set(xlabel="x", ylabel="y", zlabel="z", title="All poses that reach the star")
figure.savefig("robot_arm.png")
