"""Which tradable pairs give a bargaining market a unique equilibrium payoff?

With more sellers than buyers, the payoff is unique where the graph of tradable pairs is
DM-irreducible (Corominas-Bosch, as section 7.1 of the paper reports it).
"""

import numpy as np

from structctrl import dmi

sellers = ["farm 1", "farm 2", "farm 3", "farm 4", "farm 5"]
buyers = ["bakery", "brewery", "mill"]
tradable = np.array([[1, 0, 0], [1, 0, 0], [1, 0, 0], [0, 1, 1], [0, 0, 0]])
kilometres = np.array([[2, 9, 7], [3, 4, 8], [1, 6, 6], [5, 2, 2], [9, 8, 3]])

print(dmi.decompose(tradable))
fewest, shortest = dmi.augment(tradable), dmi.augment(tradable, cost=kilometres)
for title, answer in (("Fewest new pairs", fewest), (f"Shortest new routes ({shortest.cost} km)", shortest)):
    print(f"{title}:", ", ".join(f"{sellers[s]} - {buyers[b]}" for s, b in answer.edges))
for group in fewest.certificate.sets:
    print("Too few sellers compete for:", ", ".join(buyers[b] for b in group))
assert dmi.verify(tradable, fewest)
