"""The uncontrollable eigenvalues of a rational model, exactly.

Their polynomial has rational coefficients. It is computed modulo one prime after another, the results are joined by
the Chinese remainder theorem, and the fractions are read off once the product of the primes is large enough.
"""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from typing import Any

from flint import fmpq, fmpq_poly, fmpz, fmpz_mat, nmod_mat

from ...model.entries import Entries
from .fields import as_fraction
from .prime_field import fixed_modes

_WORK = 200_000_000  # Primes times n³: a few seconds.
_MAX_PRIMES = 256
_SPARE_BITS = 20  # Of the modulus, left unused so that a wrong fraction rarely fits by chance.


def lost_polynomial(matrices: Sequence[Entries], count: int) -> Any:
    """Return the monic `fmpq_poly` whose roots are the `count` lost eigenvalues of K, A and B.

    The answer is None where an entry is not rational, or where it would take too many primes.
    """
    n = matrices[0].shape[0]
    max_primes = min(_MAX_PRIMES, _WORK // n**3)
    if max_primes < 2:  # One to guess the polynomial, and one to confirm it.
        return None
    integer_matrices = _as_integers(matrices)
    if integer_matrices is None:
        return None
    return _rational_polynomial(integer_matrices, count, max_primes)


def roots_of(irreducible: Any, discrete: bool) -> list[tuple[complex, bool]]:
    """Each root of an irreducible `fmpq_poly`, rounded, and whether its mode decays."""
    if irreducible.degree() == 1:
        root = -irreducible[0] / irreducible[1]
        return [(to_float(root), bool(abs(root) < 1 if discrete else root < 0))]
    roots = []
    for root, _ in irreducible.numer().complex_roots():
        value = complex(_rounded(root.real), _rounded(root.imag))
        # The roots are intervals, so a mode on the boundary of stability never compares as inside.
        roots.append((value if value.imag else value.real, bool(abs(root) < 1 if discrete else root.real < 0)))
    return roots


def to_float(fraction: Any) -> float:
    """The float nearest to an `fmpq`, which is infinite beyond their range."""
    try:
        return int(fraction.p) / int(fraction.q)
    except OverflowError:
        return math.inf if fraction > 0 else -math.inf


def _rounded(interval: Any) -> float:
    return 0.0 if interval.contains(0) else float(interval)


def _as_integers(matrices: Sequence[Entries]) -> list[Any] | None:
    """K, A and B times one common denominator, which changes no eigenvalue. None unless all are rational."""
    cells = []
    for which, entries in enumerate(matrices):
        for row, column, value in entries.items():
            fraction = as_fraction(value)
            if fraction is None:
                return None
            cells.append((which, row, column, fraction))

    denominator = math.lcm(*(fraction.denominator for *_, fraction in cells))
    integer_matrices = [fmpz_mat(*entries.shape) for entries in matrices]
    for which, row, column, fraction in cells:
        integer_matrices[which][row, column] = int(fraction * denominator)
    return integer_matrices


def _rational_polynomial(integer_matrices: list[Any], degree: int, max_primes: int) -> Any:
    """Add primes until the fractions that they suggest hold at one more prime. None if that never happens."""
    rng = random.Random(0)
    modulus = 1
    residues = [0] * (degree + 1)
    guess = None
    for _ in range(max_primes):
        prime = random_prime(rng)
        K, A, B = (nmod_mat(matrix, prime) for matrix in integer_matrices)
        modes = fixed_modes(K, A, B, rng)
        if modes is None or modes.count != degree:
            continue  # An unlucky prime, which divides something that is not zero.
        coefficients = modes.polynomial()
        if guess and _holds_modulo(guess, coefficients, prime):
            return fmpq_poly([fmpq(numerator, denominator) for numerator, denominator in guess])
        residues = _chinese_remainders(residues, modulus, coefficients, prime)
        modulus *= prime
        guess = _small_fractions(residues, modulus)
    return None


def random_prime(rng: random.Random) -> int:
    """A prime of 62 bits, which fits a machine word."""
    while True:
        candidate = 2**61 + rng.getrandbits(61)
        if fmpz(candidate).is_prime():
            return candidate


def _holds_modulo(fractions: list[tuple[int, int]], residues: list[int], prime: int) -> bool:
    pairs = zip(fractions, residues, strict=True)
    return all((numerator - denominator * residue) % prime == 0 for (numerator, denominator), residue in pairs)


def _chinese_remainders(old_residues: list[int], modulus: int, new_residues: list[int], prime: int) -> list[int]:
    """The numbers that have the old residues modulo `modulus`, and the new ones modulo `prime`."""
    inverse = pow(modulus, -1, prime)
    pairs = zip(old_residues, new_residues, strict=True)
    return [old + modulus * ((new - old) * inverse % prime) for old, new in pairs]


def _small_fractions(residues: list[int], modulus: int) -> list[tuple[int, int]] | None:
    """A small numerator and denominator for each residue, or None if one has none (rational reconstruction)."""
    limit = math.isqrt(modulus >> _SPARE_BITS)
    fractions = []
    for residue in residues:
        # Euclid's algorithm. At every step, numerator = denominator * residue modulo the modulus.
        previous_numerator, numerator = modulus, residue
        previous_denominator, denominator = 0, 1
        while numerator > limit:
            quotient = previous_numerator // numerator
            previous_numerator, numerator = numerator, previous_numerator - quotient * numerator
            previous_denominator, denominator = denominator, previous_denominator - quotient * denominator
        if abs(denominator) > limit:
            return None
        fractions.append((numerator, denominator))
    return fractions
