"""The ways in from sympy. sympy itself is imported only when one is called."""

from __future__ import annotations

from typing import Any

from ..._progress import stage
from ...errors import ModelError
from ...model.system import DescriptorSystem
from ..objects.python_control import NO_REALIZATION
from ..origin import with_feedthrough, with_origin


@stage("Linearizing the equations")
def from_sympy(
    equations: Any, states: Any, inputs: Any, outputs: Any = None, *, op_point: Any = None
) -> DescriptorSystem:
    """Import differential-algebraic equations written in sympy. Parameters stay symbolic.

    Parameters
    ----------
    equations : list, or dict with labels as keys
        Each an ``Eq``, or an expression that equals zero; explicit, implicit or algebraic, in any order.
        Higher derivatives add states, whose defining equations are ``fixed``. Without a label, an equation that alone
        holds one derivative is named after it. An unknown function such as ``friction(v)`` is a generic law.
    states : list of functions of time
        The unknowns, algebraic ones included. There must be as many as there are equations.
    inputs : list of functions of time
        What the controller sets. The equations may not hold their derivatives.
    outputs : list or dict of expressions, optional
        What is measured, in terms of the states, their derivatives and the inputs. ``Eq(y, expression)`` gives
        an output the label y. A derivative that is no state, such as an acceleration, adds an algebraic variable
        and the ``fixed`` equation ``def[x'']``. That changes neither the finite modes nor the verdict on
        controllability, but can make ``controllable_at_infinity`` false.
    op_point : dict, optional
        Values of variables and parameters, by object or by label. Derivatives default to 0, and
        anything else stays generic. Without it, nonlinear equations are linearized at a generic point.

    Returns
    -------
    DescriptorSystem
        The linear system, with sympy entries. Its ``notes`` say where it was linearized and which states were added.

    Raises
    ------
    ModelError
        If the numbers of equations and states differ, if a function of time is neither a state nor an input,
        if a coefficient varies with time, or if an equation has no derivative at the operating point.

    See Also
    --------
    from_mechanics : Equations of motion from sympy.physics.mechanics.
    load : The same equations as text, in a model file.

    Notes
    -----
    A float that is a multiple of 15° to rounding, such as ``numpy.pi``, is taken as exact. Terms that cancel to the
    rounding of their floats are zero; at most, that is a sum below 2e-12 of its terms. Fractions are exact.

    An entry is zero if it is so for all values of its symbols. Identities of rational, trigonometric and exponential
    functions are settled exactly at random points. Others go to ``simplify`` if the entry has at most 40 operations,
    and some 600 terms when multiplied out. An entry that stays undecided counts as nonzero and gets a caution.

    A note says so where an equation is off balance at the operating point by more than 1e-5 of its terms, plus 1e-9.
    An equation that holds a variable without a value is not judged.

    Examples
    --------
    >>> import sympy, structctrl as sc
    >>> t, m, k = sympy.symbols("t m k")
    >>> x, F = sympy.Function("x")(t), sympy.Function("F")(t)
    >>> spring = sc.from_sympy({"force": sympy.Eq(m * x.diff(t, 2), F - k * x)}, [x], [F])
    >>> spring.state_labels, spring.equation_labels, spring.A.tolist()
    (('x', "x'"), ('force', "x'"), [[-k, 0], [0, 1]])

    A pendulum, upright:

    >>> swing = sympy.Eq(m * x.diff(t, 2), F - k * sympy.sin(x))
    >>> sc.from_sympy([swing], [x], [F], op_point={x: sympy.pi}).A.tolist()
    [[k, 0], [0, 1]]
    """
    from .equations import Equations

    return Equations.read(equations, states, inputs, outputs).linearize(op_point, "sympy equations")


@stage("Linearizing the equations")
def from_mechanics(method: Any, inputs: Any = None, *, op_point: Any = None) -> DescriptorSystem:
    """Import the equations of motion of a sympy.physics.mechanics model, with its constraints as they were stated.

    Parameters
    ----------
    method : KanesMethod, LagrangesMethod or System
        The model, which is left unchanged. On a ``KanesMethod``, ``kanes_equations`` must have been called.
    inputs : list of functions of time, optional
        By default, all functions of time that are no coordinates or speeds.
    op_point : dict or list of dicts, optional
        As in `from_sympy`. Speeds count as derivatives, and so default to 0. Lagrange multipliers (``lam1``, ...)
        stay generic unless given.

    Returns
    -------
    DescriptorSystem
        Its variables are the coordinates, the speeds and any Lagrange multipliers. Kinematic equations and
        constraints are ``fixed``, since no force can act on them. Constraints stay algebraic, so K is singular and
        the finite modes are those of the mechanism.

    Raises
    ------
    ModelError
        If `method` is of another kind or has no equations yet, and in the cases listed for `from_sympy`.

    See Also
    --------
    from_sympy : Any equations in sympy.
    from_second_order : Mass, damping and stiffness matrices.

    Examples
    --------
    >>> import structctrl as sc
    >>> from sympy.physics.mechanics.models import multi_mass_spring_damper
    >>> mass = sc.from_mechanics(multi_mass_spring_damper(1, apply_external_forces=True))
    >>> mass.state_labels, mass.input_labels, mass.fixed
    (('x0', 'v0'), ('f0',), ("x0'",))
    """
    from .mechanics import import_method

    return import_method(method, inputs, op_point)


def from_sympy_statespace(sys: Any) -> DescriptorSystem:
    """Import a `StateSpace` of sympy.physics.control, and explain why any other sympy object will not do."""
    kind = type(sys).__name__
    if "TransferFunction" in kind:
        raise ModelError(NO_REALIZATION.format(kind))
    if not hasattr(sys, "state_matrix"):
        raise ModelError(f"Expected a system, not sympy's {kind}: see from_sympy, from_mechanics and DescriptorSystem.")
    sampling_time = getattr(sys, "sampling_time", 0)  # Only discrete-time models have one.
    is_symbolic = not getattr(sampling_time, "is_number", True)
    dt = True if is_symbolic else float(sampling_time)  # True stands for discrete time with an unknown step.
    system = DescriptorSystem(None, sys.state_matrix, sys.input_matrix, sys.output_matrix, dt=dt)
    return with_origin(with_feedthrough(system, sys.feedforward_matrix), f"sympy {kind}")
