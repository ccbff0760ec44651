"""Accept, wherever a system is expected, the objects that need no more arguments to become one."""

from __future__ import annotations

import functools
import os
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from .._text import count
from ..errors import ModelError
from ..model.reading import is_matrix, refuse_typed_matrix
from ..model.system import DescriptorSystem
from .objects.python_control import from_control
from .objects.scipy_signal import from_scipy
from .symbolic.calls import from_sympy_statespace

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

_TUPLES = "(A, B), (A, B, C) or (A, B, C, D)"


def as_system(sys: Any) -> DescriptorSystem:
    """Return `sys` itself, or import a tuple of matrices or a state-space model of python-control, scipy or sympy."""
    if isinstance(sys, DescriptorSystem):
        return sys
    if isinstance(sys, tuple):
        return _from_tuple(sys)
    if is_matrix(sys):
        raise ModelError(
            f"Expected a system, not a {type(sys).__name__}: give the matrices in one tuple, {_TUPLES}, "
            "or build a structctrl.DescriptorSystem(A=A, B=B)."
        )

    # An isinstance test would have to load all these libraries, which is slow. Look at where the object's
    # class and its base classes were defined instead.
    modules = {str(kind.__module__) for kind in type(sys).__mro__}
    packages = {module.partition(".")[0] for module in modules}
    if "control" in packages:
        return from_control(sys)
    if "sympy" in packages:
        return from_sympy_statespace(sys)
    if any(module.startswith("scipy.signal") for module in modules):
        return from_scipy(sys)

    refuse_typed_matrix("The system", sys)
    if isinstance(sys, str | os.PathLike):
        raise ModelError("Expected a system, not a file name: read the file with structctrl.load first.")
    if isinstance(sys, dict) and "ode" in sys:
        raise ModelError("Expected a system, not CasADi's dictionary: import it with structctrl.from_casadi first.")
    raise ModelError(
        f"Expected a DescriptorSystem, a StateSpace or a tuple (A, B), not a {type(sys).__name__}: "
        "build one with structctrl.DescriptorSystem(A=A, B=B)."
    )


def question_on_inputs(question: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """Decorate a public call, so that ``question(A, B)``, typed as for ctrb, is told what to type."""

    @functools.wraps(question)
    def guarded(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Answer:
        if _are_loose_matrices(args, kwargs):
            # The remedy must keep a C and a D, or a review would lose its outputs.
            given = len(args) + len(kwargs.keys() & set("ABCD"))
            letters = ", ".join("ABCD"[: max(2, given)])
            raise ModelError(f"Give the matrices as one argument, in a tuple: {question.__name__}(({letters})).")
        return question(*args, **kwargs)

    return guarded


def question_on_outputs(question: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """The same for ``question(A, C)``, typed as for obsv. In a tuple of two, that C would be taken for B."""

    @functools.wraps(question)
    def guarded(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Answer:
        remedy = f"{question.__name__}((A, B, C)), with None for a B or C that you do not have"
        if _are_loose_matrices(args, kwargs):
            raise ModelError(f"Give the matrices as one argument, in a tuple: {remedy}.")
        sys = args[0] if args else kwargs.get("sys")
        if isinstance(sys, tuple) and len(sys) == 2:
            raise ModelError(f"A tuple of two is (A, B), which has no outputs: write {remedy}.")
        return question(*args, **kwargs)

    return guarded


def _are_loose_matrices(args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool:
    if len(args) > 1:
        refuse_typed_matrix("A", args[0])
    return (len(args) > 1 and is_matrix(args[0])) or not kwargs.keys().isdisjoint("ABCD")


def _from_tuple(matrices: tuple[Any, ...]) -> DescriptorSystem:
    if not 2 <= len(matrices) <= 4:
        raise ModelError(
            f"The tuple has {count(len(matrices), 'item')}: give {_TUPLES}. "
            "For a K or a time step, build a structctrl.DescriptorSystem(K, A, B, C, D=D, dt=dt)."
        )
    try:
        return DescriptorSystem(**dict(zip("ABCD", matrices, strict=False)))
    except ModelError as error:
        raise ModelError(f"{error} A tuple is read as {_TUPLES}.") from None
