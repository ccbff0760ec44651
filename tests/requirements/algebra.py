"""The requirements in rational arithmetic, by their definitions in docs/theory.md. Nothing here uses structctrl."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
import sympy
from scipy.linalg import block_diag, orth
from scipy.optimize import linprog
from sympy.polys.matrices import DomainMatrix

SHIFT = 1009  # No plant of small whole numbers has this eigenvalue.


@dataclass(frozen=True)
class Plant:
    """Arrays of whole numbers. In a list of named ones, the outputs follow the variables."""

    K: np.ndarray
    A: np.ndarray
    B: np.ndarray
    C: np.ndarray
    D: np.ndarray
    dt: float = 0
    index: int = 0

    @property
    def n(self):
        return len(self.A)

    def with_inputs(self, kept):
        return replace(self, B=self.B[:, list(kept)], D=self.D[:, list(kept)])

    def rows_of(self, named):
        """F and G with the named ones equal to F x + G u."""
        return np.vstack([np.eye(self.n, dtype=int), self.C])[named], np.vstack([0 * self.B, self.D])[named]


def rational(array):
    """Floats are taken exactly as they stand."""
    rows = [[sympy.QQ(*map(int, _ratio(value))) for value in row] for row in array.tolist()]
    return DomainMatrix(rows, array.shape, sympy.QQ)


def _ratio(value):
    return value.as_integer_ratio() if isinstance(value, float) else (value.numerator, value.denominator)


def is_regular(K, A):
    return rational(A - SHIFT * K).rank() == len(A)


def kernel(matrix):
    """Columns."""
    size = matrix.shape[1]
    if not matrix.shape[0]:
        return rational(np.eye(size))
    return rational(np.zeros((size, 0))) if matrix.rank() == size else matrix.nullspace().transpose().to_dense()


def as_floats(fractions):
    """The oldest python-flint cannot convert its fractions."""
    return np.vectorize(lambda value: float(Fraction(str(value))), otypes=[float])(fractions)


def basis(columns):
    """An array of fractions of a moderate size."""
    echelon, pivots = columns.transpose().rref()
    return np.array(echelon.to_list(), object).reshape(echelon.shape)[: len(pivots)].T


def rank(matrix):
    return matrix.rank() if min(matrix.shape) else 0


def matters(eigenvalue, dt, decay=None, damping=None):
    if decay is None and damping is None:
        return True
    if dt and abs(eigenvalue) < 1e-9:
        return False
    pole = np.log(complex(eigenvalue)) / dt if dt else eigenvalue
    return not (-pole.real > (decay or 0) + 1e-9 and -pole.real > (damping or 0) * abs(pole) + 1e-9)


def subspaces(K, A, B, dt, **harm):
    """M, and columns for R, which the inputs reach, and for S, the finite modes that matter."""
    n = len(A)
    inverse = rational(A - SHIFT * K).inv()
    M, blocks = inverse * rational(K), [inverse * rational(B)]
    for _ in range(n - 1):
        blocks.append(M * blocks[-1])
    annihilator = rational(np.eye(n))
    for factor, power in M.charpoly_factor_list():
        if factor[-1] == 0:
            continue  # The infinite modes.
        # The answers are rational, so they are the same for all roots of an irreducible factor.
        in_eigenvalue = sympy.Poly(factor[::-1], sympy.Dummy(), domain=sympy.QQ).shift(-SHIFT).monic()
        if any(matters(root, dt, **harm) for root in np.roots([float(c) for c in in_eigenvalue.all_coeffs()])):
            annihilator *= M.eval_poly(factor) ** power
    return M, blocks[0].hstack(*blocks[1:]), kernel(annihilator)


def appended(plant, named, K_block, A_block):
    """K, A and B with an equation K_block q' = F x + G u + A_block q for each named one."""
    F, G = plant.rows_of(named)
    ones = np.eye(len(named), dtype=int)
    A = np.block([[plant.A, np.zeros((plant.n, len(named)), int)], [F, A_block * ones]])
    return block_diag(plant.K, K_block * ones), A, np.vstack([plant.B, G])


def steers(plant, named, **harm):
    """rank F [R | S] = rank F R."""
    _, R, S = subspaces(*appended(plant, named, 0, -1), plant.dt, **harm)
    F = rational(np.eye(plant.n + len(named))[plant.n :])
    return rank(F * R.hstack(S)) == rank(F * R)


def not_estimated(plant, named, outputs, biases=(), **harm):
    """The named ones that are not zero on the unseen directions of S. In `biases` the outputs follow the inputs."""
    p, biases = len(plant.C), list(biases)
    ones = np.eye(len(biases), dtype=int)
    A = block_diag(plant.A, bool(plant.dt) * ones)
    A[: plant.n, plant.n :] = np.hstack([plant.B, np.zeros((plant.n, p), int)])[:, biases]
    C = np.hstack([plant.C, np.hstack([plant.D, np.eye(p, dtype=int)])[:, biases]])
    M, _, S = subspaces(block_diag(plant.K, ones), A, np.zeros((len(A), 0)), plant.dt, **harm)
    blocks = [rational(C[list(outputs)])]
    for _ in range(len(A) - 1):
        blocks.append(blocks[-1] * M)
    if not S.shape[1]:
        return []
    unseen = S * kernel(blocks[0].vstack(*blocks[1:]) * S)
    return [index for index in named if rank(rational(np.eye(len(A))[[index]]) * unseen)]


def drift(plant, ignore, named):
    """Columns K N for the motions N that show in no variable but the ignored ones, and in nothing named."""
    M, _, S = subspaces(plant.K, plant.A, plant.B, 0)
    blocks = [rational(np.vstack([np.delete(np.eye(plant.n, dtype=int), ignore, axis=0), plant.rows_of(named)[0]]))]
    for _ in range(plant.n - 1):
        blocks.append(blocks[-1] * M)
    if not S.shape[1]:
        return np.zeros((plant.n, 0), int)
    return basis(rational(plant.K) * S * kernel(blocks[0].vstack(*blocks[1:]) * S))


def lost_modes(K, A, B):
    _, R, S = subspaces(K, A, B, 0)
    return rank(R.hstack(S)) - rank(R)


def holds(plant, named, ignore=()):
    """Integrators of the named ones lose no further mode, where the ignored variables drift at will."""
    columns = drift(plant, ignore, named)
    B, D = np.hstack([plant.B, columns]), np.pad(plant.D, ((0, 0), (0, columns.shape[1])))
    plant = replace(plant, B=B, D=D)
    return lost_modes(*appended(plant, named, 1, int(bool(plant.dt)))) == lost_modes(plant.K, plant.A, plant.B)


def free_inputs(plant, limits, working, drifting):
    """The working inputs that can be strictly inside (lowest, trim, highest) at an equilibrium. None if none exists.

    The equilibria are those that all inputs together can reach. The columns `drifting` are inputs without limits.
    """
    reached = as_floats(basis(subspaces(plant.K, plant.A, plant.B, 0)[1]))
    equations = np.hstack([plant.B, (plant.A - bool(plant.dt) * plant.K) @ reached, as_floats(drifting)])
    bounds = [(None, None)] * equations.shape[1]
    for port, (lowest, trim, highest) in enumerate(limits):
        bounds[port] = (lowest - trim, highest - trim) if port in working else (-trim, -trim)

    def extreme(port, sign):
        return linprog(sign * np.eye(len(bounds))[port], A_eq=equations, b_eq=np.zeros(plant.n), bounds=bounds)

    if extreme(0, 0).status:
        return None
    return [
        port
        for port in working
        if -extreme(port, -1).fun > bounds[port][0] + 1e-6 and extreme(port, 1).fun < bounds[port][1] - 1e-6
    ]


def authority(A, B, working, eigenvalue):
    """√λmin(W B_T B_Tᴴ Wᴴ, W B Bᴴ Wᴴ), on the part of the plant that all inputs reach. None if W is empty there."""
    reached = orth(np.hstack([np.linalg.matrix_power(A, power) @ B for power in range(len(A))]), 1e-11)
    A, B = reached.T @ A @ reached, reached.T @ B
    directions, sizes, _ = np.linalg.svd(A - eigenvalue * np.eye(len(A)))
    excitations = directions[:, sizes < 1e-8].conj().T @ B
    if not len(excitations):
        return None
    kept = orth(excitations.conj().T)[list(working)]  # Its singular values are the roots of those eigenvalues.
    return np.linalg.svd(kept, compute_uv=False)[-1] if len(kept) >= kept.shape[1] else 0.0
