"""The conditions on a model's symbols under which it loses a further mode.

The staircase reduction holds for all values at which none of its pivots vanishes. So each condition is a factor of
a pivot. Most such factors are harmless, and an exact test at a random zero of each tells which are not.
"""

from __future__ import annotations

import contextlib
import itertools
import random
import string
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from flint import nmod_mat, nmod_poly

from ...model.entries import Entries
from ..exact.eigenvalues import random_prime
from ..exact.fields import RationalFunctions, TooMuchWork, exact_field
from ..exact.prime_field import fixed_modes
from ..exact.staircase import Staircase

_TESTING_WORK = 4e8  # Over all tests, in the steps of a dense elimination: about two seconds.
_WORK_OF_A_TERM = 300  # To evaluate one term of a polynomial.
_ATTEMPTS = 40  # To find a zero. Each succeeds with a chance of at least one in the polynomial's degree.


class Conditions(NamedTuple):
    """The conditions that were found, as sympy expressions, and how far the search went."""

    expressions: tuple[Any, ...]
    complete: bool  # Whether every single equation in the symbols was covered.
    guesses_tried: int = 0  # Otherwise: how many of the guesses p = 0 and p = q were tested,
    guesses: int = 0  # and how many there are.


class _Outcome(NamedTuple):
    lost_modes: int
    K_rank: int


def find_conditions(matrices: Sequence[Entries], lost_modes: int) -> Conditions | None:
    """Search K, A and B, which lose `lost_modes` for almost all values. None where the entries do not allow it."""
    field = exact_field(matrices)
    if not isinstance(field, RationalFunctions):
        return None
    try:
        tester = _Tester(matrices, field)
        staircase = Staircase(matrices, field)
    except TooMuchWork:
        return None
    if tester.generic is None or tester.generic.lost_modes != lost_modes:
        return None  # The count rests on an identity, such as sin² + cos² = 1, that this field does not know.

    complete = False
    with contextlib.suppress(TooMuchWork):
        complete = staircase.lost_space() is not None
    factors = _factors([pivot.numerator for pivot in staircase.pivots])
    if complete and len(factors) <= tester.tests_allowed:
        return Conditions(_as_expressions(list(filter(tester.loses_a_mode, factors)), field), complete=True)

    # The likeliest conditions come first, and what the reduction suggested before it stopped comes after them.
    unknowns = len(field.unknowns)
    guesses = list(itertools.islice(_guesses(field), tester.tests_allowed))
    candidates = list({str(candidate): candidate for candidate in (*guesses, *factors)}.values())
    found = list(filter(tester.loses_a_mode, candidates[: tester.tests_allowed]))
    return Conditions(_as_expressions(found, field), False, len(guesses), unknowns * (unknowns + 1) // 2)


def _factors(polynomials: list[Any]) -> list[Any]:
    """The distinct irreducible factors, shortest first."""
    distinct = {str(polynomial): polynomial for polynomial in polynomials}
    factors = {str(factor): factor for polynomial in distinct.values() for factor, _ in polynomial.factor()[1]}
    return sorted(factors.values(), key=len)


def _guesses(field: RationalFunctions) -> Iterator[Any]:
    """First p - q for symbols of one kind, such as k1 and k2. Then each p alone, and then the other pairs."""
    generators = field.ring.gens()[:-1]
    kinds = [str(unknown).rstrip(string.digits).partition("_")[0] for unknown in field.unknowns]

    def pairs(alike: bool) -> Iterator[Any]:
        for first, second in itertools.combinations(range(len(kinds)), 2):
            if (kinds[first] == kinds[second]) == alike:
                yield generators[first] - generators[second]

    yield from pairs(alike=True)
    yield from generators
    yield from pairs(alike=False)


def _as_expressions(polynomials: list[Any], field: RationalFunctions) -> tuple[Any, ...]:
    """Those that can vanish, with the relations between several symbols first."""
    expressions = [field.expanded(polynomial, field.scale_of(polynomial)) for polynomial in polynomials]
    return tuple(
        sorted(filter(_can_vanish, expressions), key=lambda item: (not item.is_Add, len(str(item)), str(item)))
    )


def _can_vanish(expression: Any) -> bool:
    """False for a sum of positive symbols, and for what is constant, such as sin² + cos²."""
    import sympy

    squares = {cosine**2: 1 - sympy.sin(cosine.args[0]) ** 2 for cosine in expression.atoms(sympy.cos)}
    reduced = sympy.expand(expression.subs(squares)) if squares else expression
    return not reduced.is_number and reduced.is_zero is not False


class _Tester:
    """Counts the lost modes at random points of prime fields, which may be made to lie on a polynomial's zeros."""

    def __init__(self, matrices: Sequence[Entries], field: RationalFunctions) -> None:
        self._random = random.Random(0)
        self._nunknowns = len(field.unknowns) + 1
        self._shapes = [entries.shape for entries in matrices]
        self._cells = [
            [(row, column, field.element(value)) for row, column, value in entries.items()] for entries in matrices
        ]
        terms = sum(field.size(value) for cells in self._cells for _, _, value in cells)
        work = 5 * self._shapes[0][0] ** 3 + terms * _WORK_OF_A_TERM * (1 + self._nunknowns / 2) + 50_000
        self.tests_allowed = int(_TESTING_WORK / work)
        self.generic = self._outcome(*self._random_point())

    def loses_a_mode(self, polynomial: Any) -> bool:
        """Whether more is lost on its zeros. Not so where they make an entry infinite, or change the kind of model."""
        zero = self._random_zero(polynomial)
        outcome = None if zero is None else self._outcome(*zero)
        if outcome is None or self.generic is None:
            return False
        return outcome.K_rank == self.generic.K_rank and outcome.lost_modes > self.generic.lost_modes

    def _random_point(self) -> tuple[list[int], int]:
        prime = random_prime(self._random)
        return [self._random.randrange(prime) for _ in range(self._nunknowns)], prime

    def _random_zero(self, polynomial: Any) -> tuple[list[int], int] | None:
        """Draw all unknowns but the one of least degree, and solve for that."""
        degree, solved = min((int(degree), index) for index, degree in enumerate(polynomial.degrees()) if degree)
        for _ in range(_ATTEMPTS * degree):
            values, prime = self._random_point()
            others = polynomial.subs({index: value for index, value in enumerate(values) if index != solved})
            coefficients = [0] * (degree + 1)
            for exponents, coefficient in others.to_dict().items():
                coefficients[exponents[solved]] = int(coefficient % prime)
            for factor, _ in nmod_poly(coefficients, prime).factor()[1]:
                if factor.degree() == 1:
                    values[solved] = int(-factor[0])
                    return values, prime
        return None

    def _outcome(self, values: list[int], prime: int) -> _Outcome | None:
        """None where an entry is infinite or the model is ill-posed."""
        K, A, B = (nmod_mat(*shape, prime) for shape in self._shapes)
        for matrix, cells in zip((K, A, B), self._cells, strict=True):
            for row, column, value in cells:
                denominator = int(value.denominator(*values) % prime)
                if not denominator:
                    return None
                matrix[row, column] = int(value.numerator(*values) % prime) * pow(denominator, -1, prime) % prime
        modes = fixed_modes(K, A, B, self._random)
        return None if modes is None else _Outcome(modes.count, K.rank())
