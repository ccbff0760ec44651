"""Sparse derivatives of sympy expressions at a point, by the chain rule from the leaves upwards.

Each shared subexpression is visited once and values go in at the leaves, so the work is linear in the
size of the equations; sympy's `jacobian` followed by `subs` is not.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import sympy
from sympy.core.function import AppliedUndef
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from ...model.symbolic.algebra import apply
from ...model.symbolic.cells import is_finite, with_exact_angle
from .rounding import ROUNDING, error_of, rounded_sum

# Stand-ins for slopes that do not exist. They drop out where they are multiplied by zero, as in x·|x|,
# and are an error where they stay.
KINK = sympy.Dummy("kink")  # A bounded one, as of |x| at 0.
STEEP = sympy.Dummy("steep")  # An unbounded one, as of √x at 0.

_STEP_FUNCTIONS = (sympy.sign, sympy.Heaviside)

# The partial derivative by each variable.
Slopes = dict[Any, Any]


class Gradient:
    """Differentiates by the `variables` at `point`, which gives a value to each of them and to any parameters."""

    def __init__(self, variables: set[Any], point: Mapping[Any, Any]) -> None:
        self._variables = variables
        self._point = point
        # Every subexpression met so far. A variable has the slope 1 by itself, and a parameter has none.
        self._known: dict[Any, tuple[Any, Slopes]] = {}
        # The relative error of the floats in each one's value and slopes. It is 0 where there are none.
        self._errors: dict[Any, float] = {}
        for leaf, value in point.items():
            self._errors[leaf] = ROUNDING * value.has(sympy.Float)
            self._known[leaf] = value, ({leaf: sympy.S.One} if leaf in variables else {})

    def __call__(self, node: Any) -> tuple[Any, Slopes]:
        """Return the value, and the partial derivatives that are not plainly zero."""
        if node not in self._known:
            self._known[node] = self._visit(node)
        return self._known[node]

    def _visit(self, node: Any) -> tuple[Any, Slopes]:
        if node.is_Atom:  # A number, or a parameter that stays a symbol.
            self._errors[node] = ROUNDING * node.is_Float
            return node, {}
        if not all(isinstance(argument, sympy.Expr) for argument in node.args):
            value, slopes = self._leave_to_sympy(node)
            self._errors[node] = 4 * ROUNDING * any(part.has(sympy.Float) for part in (value, *slopes.values()))
            return value, slopes
        values, argument_slopes = zip(*map(self, node.args), strict=True)
        if isinstance(node, TrigonometricFunction):
            values = tuple(map(_as_angle, values))
        error = self._errors[node] = error_of(node, values, [self._errors[argument] for argument in node.args])
        slopes = _chain_rule(node, values, argument_slopes, error)
        if node.is_Mul and _only_steep_factors_vanish(values, argument_slopes):
            slopes = dict.fromkeys(slopes, STEEP)
        if node.is_Add:
            value, self._errors[node] = rounded_sum(values, error)
        elif isinstance(node, _STEP_FUNCTIONS) and values[0].is_zero:
            # At its jump a step has no one value, whatever sympy's convention is. That value is the slope of x·sign(x).
            value = KINK
        else:
            value = apply(node.func, values)
        return value, {variable: slope for variable, slope in slopes.items() if slope != 0}

    def _leave_to_sympy(self, node: Any) -> tuple[Any, Slopes]:
        """Let sympy differentiate a node with conditions or bound variables, such as a Piecewise."""
        leaves = [leaf for leaf in node.atoms(sympy.Symbol, AppliedUndef, sympy.Derivative) if leaf in self._point]
        # With symbols in their place, x(t) and x'(t) vary independently, and are known to be real.
        stand_ins = {leaf: sympy.Dummy(real=True) for leaf in leaves if leaf in self._variables}
        values = {stand_ins.get(leaf, leaf): self._point[leaf] for leaf in leaves}
        in_symbols = node.xreplace(stand_ins)
        value = _value_at(in_symbols, values)
        return value, {variable: _slope_at(in_symbols, symbol, values) for variable, symbol in stand_ins.items()}


def _as_angle(value: Any) -> Any:
    """Floats may add up to a right angle, as 0.4 and π/2 - 0.4 do."""
    return with_exact_angle(value.evalf()) if value.is_number and value.has(sympy.Float) else value


def _chain_rule(node: Any, values: Sequence[Any], argument_slopes: Sequence[Slopes], error: float) -> Slopes:
    """Sum, over the node's arguments, its slope by the argument times the argument's slope by each variable."""
    terms = defaultdict(list)
    for position, inner_slopes in enumerate(argument_slopes):
        if not inner_slopes:
            continue
        outer = _slope_by_argument(node, values, position)
        for variable, inner in inner_slopes.items():
            # A factor of zero tames a steep slope, as in x·√x. A flat function need not: cos(√x) has the slope -1/2.
            stays_steep = outer == 0 and not node.is_Mul and inner.has(STEEP)
            terms[variable].append(STEEP if stays_steep else outer * inner)
    return {variable: rounded_sum(summands, error)[0] for variable, summands in terms.items()}


def _only_steep_factors_vanish(values: Sequence[Any], factor_slopes: Sequence[Slopes]) -> bool:
    """Whether a product is like √x·√y at 0, where each factor hides the other's slope but no derivative exists."""
    vanishing = [slopes for value, slopes in zip(values, factor_slopes, strict=True) if value == 0]
    return len(vanishing) > 1 and all(map(_is_steep, vanishing))


def _is_steep(slopes: Slopes) -> bool:
    return any(slope.has(STEEP) for slope in slopes.values())


def _slope_by_argument(node: Any, values: Sequence[Any], position: int) -> Any:
    """The derivative of the node by one of its arguments, where these have the `values`."""
    if node.is_Add:
        return sympy.S.One
    before, own, after = values[:position], values[position], values[position + 1 :]
    if node.is_Mul:
        return sympy.Mul(*before, *after)
    if node.is_Pow and position == 0:
        base, exponent = values
        slope = exponent * base ** (exponent - 1)
        return slope if is_finite(slope) else STEEP
    if isinstance(node, sympy.Min | sympy.Max):
        # The slope is 1 if this argument is the one chosen, and else 0. In a tie there is a kink.
        excess = own - apply(node.func, (*before, *after))
        side = KINK if excess == 0 else sympy.sign(excess, evaluate=excess.is_number)
        return (1 + side) / 2 if isinstance(node, sympy.Max) else (1 - side) / 2
    symbol = sympy.Dummy(real=True)
    return _slope_at(node.func(*before, symbol, *after), symbol, {symbol: own})


def _slope_at(expression: Any, symbol: Any, values: Mapping[Any, Any]) -> Any:
    """sympy's derivative, with a stand-in for each step or impulse that sits exactly on the point."""
    derivative = expression.diff(symbol)
    replacements = {}
    for jump in derivative.atoms(*_STEP_FUNCTIONS, sympy.DiracDelta):
        is_impulse = isinstance(jump, sympy.DiracDelta)
        if _value_at(jump.args[0], values).is_zero:
            replacements[jump] = STEEP if is_impulse else KINK
        elif is_impulse:
            replacements[jump] = sympy.S.Zero  # A generic point lies beside it, which sympy cannot know.
    slope = _value_at(derivative.xreplace(replacements), values)
    return slope if is_finite(slope) else STEEP


def _value_at(expression: Any, values: Mapping[Any, Any]) -> Any:
    # `xreplace` is much faster, but would turn the slope df(v)/dv of an unknown function into df(0)/d0.
    if expression.has(sympy.Derivative, sympy.Subs):
        return expression.subs(values, simultaneous=True)
    return expression.xreplace(values)
