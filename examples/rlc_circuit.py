"""A series RLC circuit by nodal analysis, so with a singular K, beside an RC branch that nothing feeds."""

import numpy as np

import structctrl as sc

R, L, C = 50.0, 1e-3, 1e-9
K = np.diag([0, 0, L, C, C])
A = [
    [-1, 0, 0, 0, 0],  # 0 = source - v1
    [1 / R, -1 / R, -1, 0, 0],  # 0 = (v1 - v2)/R - i
    [0, 1, 0, -1, 0],  # L i' = v2 - v3
    [0, 0, 1, 0, 0],  # C v3' = i
    [0, 0, 0, 0, -1 / R],  # C v4' = -v4/R
]
circuit = sc.DescriptorSystem(
    K,
    A,
    [1, 0, 0, 0, 0],
    states=["v1", "v2", "i", "v3", "v4"],
    inputs=["source"],
    equations=["supply", "node 2", "inductor", "node 3", "node 4"],
    name="RLC circuit",
)

proposal = sc.propose_couplings(circuit, into="A")
print(sc.check_controllability(circuit), proposal, sep="\n\n")
assert [coupling.equation for coupling in proposal.couplings] == ["node 4"]
