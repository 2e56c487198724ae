"""u-generation beside regeneration on Katsura's systems, as Duff, Leykin and Rodriguez compare them.

Both add one equation at a time. For a quadric, u-generation takes two paths where regeneration takes three.
"""

from typing import Literal

import matplotlib.pyplot as plt

import ugen

sizes = range(8, 13)
methods: list[Literal["u-generation", "regeneration"]] = ["u-generation", "regeneration"]

figure, axes = plt.subplots(figsize=(5, 3.5), layout="constrained")
for method in methods:
    results = [ugen.solve(ugen.systems.katsura(n), method=method, backend="cpu", threads=1) for n in sizes]
    paths = results[-1].stages[-1].paths
    print(f"{method}: {len(results[-1])} roots, with {paths} paths for the last equation")
    axes.semilogy(sizes, [result.seconds for result in results], "o-", label=method)
axes.legend()
axes.set(xlabel="n", xticks=sizes, ylabel="seconds on one thread", title="All roots of Katsura-n")
figure.savefig("katsura_methods.png")
