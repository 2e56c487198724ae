"""The steady states of a kinase that phosphorylates a protein at two sites, as its amount grows.

For a range of amounts there are three positive states, so the cell has a switch.
"""

import numpy as np
import sympy as sp

import ugen

species = s0, s1, s2, kinase, phosphatase, ks0, ks1, ps2, ps1 = sp.symbols("S0 S1 S2 K P KS0 KS1 PS2 PS1")
total = sp.Symbol("K_total")

# An enzyme binds its substrate, and then releases it as it was or as the product.
steps = [
    (kinase, s0, ks0, s1, (8, 1, 1)),
    (kinase, s1, ks1, s2, (8, 1, 30)),
    (phosphatase, s2, ps2, s1, (30, 1, 1)),
    (phosphatase, s1, ps1, s0, (8, 1, 1)),
]
change = dict.fromkeys(species, sp.S.Zero)
for enzyme, substrate, bound, product, (binding, release, catalysis) in steps:
    net, made = binding * enzyme * substrate - release * bound, catalysis * bound
    change[substrate] -= net
    change[bound] += net - made
    change[product] += made

# The three conserved totals take the place of three equations that follow from the others.
equations = [change[own] for own in (s0, s2, ks0, ks1, ps2, ps1)] + [
    sp.Eq(kinase + ks0 + ks1, total),
    sp.Eq(phosphatase + ps2 + ps1, 1),
    sp.Eq(s0 + s1 + s2 + ks0 + ks1 + ps2 + ps1, 10),
]
amounts = np.linspace(0.02, 1.2, 600)
states = ugen.Family(equations, species, [total]).sweep(amounts, positive=True)

bistable = amounts[states.counts == 3]
print(f"Three steady states for K_total from {bistable.min():.2f} to {bistable.max():.2f}")
states.plot(total, s2).save("reaction_network.svg")
