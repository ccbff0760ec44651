"""Cost, `optimal` and authority against a search through all sets, judged by plain ranks and eigenvectors."""

import itertools
import os
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpz_mat
from scipy.linalg import block_diag
from scipy.optimize import linprog

import structctrl as sc

CASES = int(os.environ.get("STRUCTCTRL_CASES", "40"))


def rank(matrix):
    return fmpz_mat(matrix.tolist()).rank() if matrix.size else 0


def krylov(A, B):
    A, blocks = A.astype(int).astype(object), [B.astype(int).astype(object)]
    for _ in range(len(A) - 1):
        blocks.append(A @ blocks[-1])
    return np.hstack(blocks)


def meets(A, B, C, asked):
    """Output controllability, functional observability, and integrators that lose no further mode."""
    n, picking = len(A), np.eye(len(A), dtype=int).astype(object)
    steered, estimated, held = (picking[asked[key]] for key in ("steer", "estimate", "hold"))
    seen = krylov(A.T, C.T).T
    with_integrators = block_diag(A, np.zeros((len(held),) * 2, int))
    with_integrators[n:, :n] = held
    reached = krylov(with_integrators, np.vstack([B, np.zeros((len(held), B.shape[1]), int)]))
    return (
        rank(steered @ krylov(A, B)) == len(steered)
        and rank(np.vstack([seen, estimated])) == rank(seen)
        and rank(reached) == rank(krylov(A, B)) + len(held)
    )


def subsets(items, most=None):
    return [
        set(each) for size in range(len(items) + 1)[: most and most + 1] for each in itertools.combinations(items, size)
    ]


def sparse_integers(rng, *shape):
    return rng.integers(-2, 3, shape) * (rng.random(shape) < 0.45)


@pytest.mark.parametrize("links", [0, 2])
@pytest.mark.parametrize("as_floats", [False, True])
def test_mixtures_of_requirements_groups_spares_and_operating_points(rng, links, as_floats):
    solved = unproved = 0
    ports = [f"{stem}[{k}]" for stem in "uy" for k in range(5)]
    for _ in range(CASES):
        n, spare = rng.integers(2, 5), int(rng.random() < 0.3)
        points = [
            sparse_integers(rng, n, n) * rng.integers(2) - rng.integers(2) * np.eye(n, dtype=int)
            for _ in range(rng.integers(1, 3))
        ]
        B, C = sparse_integers(rng, n, 5), sparse_integers(rng, 5, n)
        asked = {
            key: np.flatnonzero(rng.random(n) < share).tolist()
            for key, share in (("steer", 0.4), ("estimate", 0.4), ("hold", 0.1))
        }
        asked["steer"] = asked["steer"] or [0] * (not any(asked.values()))
        owners = rng.integers(-1, 6 - links, 10)  # The ports of -1 are fitted already.
        groups = {
            f"p{k}": [port for port, owner in zip(ports, owners, strict=True) if owner == k]
            for k in set(owners.tolist()) - {-1}
        }
        ends = [(sparse_integers(rng, n), sparse_integers(rng, n)) for _ in range(links)]
        matrices = {f"link {k}": np.outer(b, b if rng.integers(2) else c) for k, (b, c) in enumerate(ends)}
        matrices = {name: matrix for name, matrix in matrices.items() if matrix.any()}
        parts = groups | matrices
        prices = {name: int(rng.integers(1, 5)) for name in parts}

        def passes(chosen, gains, points=points, B=B, C=C, asked=asked, groups=groups, matrices=matrices, spare=spare):
            units = [groups[name] for name in chosen & groups.keys()]
            units += [[port] for port in ports if not any(port in group for group in groups.values())]
            # Whole numbers throughout: another unit of time changes no rank.
            unit = int(np.lcm.reduce([1, *(gain.denominator for gain in gains.values())]))
            added = sum(int(gains[name] * unit) * matrices[name] for name in chosen & matrices.keys())
            for failed in subsets(range(len(units)), spare) if spare else [set()]:
                works = np.isin(ports, [port for k, each in enumerate(units) if k not in failed for port in each])
                if not all(meets(unit * A + added, B[:, works[:5]], C[works[5:]], asked) for A in points):
                    return False
            return True

        generic = {name: Fraction(int(rng.integers(10**5, 10**6))) for name in matrices}
        by_cost = sorted(subsets(list(parts)), key=lambda chosen, prices=prices: sum(map(prices.get, chosen)))
        best = next((chosen for chosen in by_cost if passes(chosen, generic)), None)
        scale = 0.37 if as_floats else 1
        plants = {f"at {k}": (scale * A, scale * B, scale * C) for k, A in enumerate(points)}
        needs = sc.Requirements(spare=spare, **{key: names or False for key, names in asked.items()})
        if best is None:
            with pytest.raises(sc.InfeasibleError):
                sc.choose_parts(plants, needs, parts, prices)
            continue
        choice = sc.choose_parts(plants, needs, parts, prices)
        assert choice.lower_bound <= sum(map(prices.get, best)) == choice.cost
        assert passes(
            set(choice.parts), generic if as_floats else {k: Fraction(str(v)) for k, v in choice.gains.items()}
        )
        solved, unproved = solved + 1, unproved + (not choice.optimal)
    assert solved > CASES / 3
    assert unproved <= (solved / 5 if links and as_floats else 0)


@pytest.mark.parametrize("spare", [0, 1])
def test_authority_under_a_budget_as_a_demand_and_among_ties(rng, spare):
    for _ in range(CASES // 4):
        n, m = rng.integers(2, 6), 6
        A, B = rng.normal(size=(n, n)), rng.normal(size=(n, m)) * 10 ** rng.uniform(-2, 0, m)
        prices, squares = rng.integers(1, 4, m), np.abs(np.linalg.eig(A.T)[1].T @ B) ** 2
        table = [
            (
                prices[list(chosen)].sum(),
                min(
                    np.sqrt(squares[:, list(chosen - failed)].sum(1) / squares.sum(1)).min()
                    for failed in (subsets(chosen, 1) if spare else [set()])
                ),
            )
            for chosen in subsets(range(m))
            if len(chosen) > spare
        ]
        cost = {f"u[{k}]": int(price) for k, price in enumerate(prices)}

        def most(budget, table=table):
            return pytest.approx(max(authority for price, authority in table if price <= budget), rel=2e-5)

        budget, wanted = rng.integers(6, 10), rng.uniform(0, max(authority for _, authority in table))
        within = sc.choose_parts((A, B), sc.Requirements(spare=spare), cost=cost, budget=budget)
        assert (within.authority, within.optimal, within.cost <= budget) == (most(budget), True, True)
        strong = sc.choose_parts((A, B), sc.Requirements(spare=spare, authority=wanted), cost=cost)
        least = min(price for price, authority in table if authority >= wanted)
        assert (strong.cost, strong.optimal, strong.authority) == (least, True, most(least))


@pytest.mark.parametrize("spare", [0, 1])
def test_thrusters_that_only_push_must_span_the_plane_positively(rng, spare):
    solved = 0
    for _ in range(CASES // 4):
        B, prices = rng.integers(-3, 4, (2, 7)), rng.integers(1, 4, 7)

        def spans(columns, B=B):
            pushes = B[:, list(columns)]
            return (
                rank(pushes) == 2
                and linprog(np.zeros(len(columns)), A_eq=pushes, b_eq=[0, 0], bounds=(1, None)).success
            )

        def passes(chosen, spans=spans):
            return all(
                any(map(spans, subsets(chosen - failed))) for failed in (subsets(chosen, 1) if spare else [set()])
            )

        needs = sc.Requirements(spare=spare, limits={"u*": (0, 1)})
        plant, cost = (np.zeros((2, 2)), B), {f"u[{k}]": int(price) for k, price in enumerate(prices)}
        if not passes(set(range(7))):
            with pytest.raises(sc.InfeasibleError):
                sc.choose_parts(plant, needs, cost=cost)
            continue
        by_cost = sorted(subsets(range(7)), key=lambda chosen, prices=prices: prices[list(chosen)].sum())
        choice = sc.choose_parts(plant, needs, cost=cost)
        assert (choice.cost, choice.optimal) == (prices[list(next(filter(passes, by_cost)))].sum(), True)
        solved += 1
    assert solved
