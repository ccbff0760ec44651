"""A finding: one fault, caution or note, with its remedy."""

from __future__ import annotations

from dataclasses import dataclass

from .._result import Result


@dataclass(frozen=True)
class Finding(Result):
    """One thing to know about a system, and what to do about it.

    Attributes
    ----------
    kind : str
        The faults are ``"unreachable"`` (dynamics are cut off from the inputs), ``"rank"`` (equations outnumber their
        variables and inputs), ``"overdetermined"`` and ``"underdetermined"`` (the model is ill-posed), and ``"values"``
        (the values lose more than the pattern). The cautions are ``"undecided"`` (a symbolic entry may be zero),
        ``"tiny"`` (the verdict hangs on entries 1e-9 of their row), ``"margin"`` (it is below 1e-12; a fault where a
        mode is lost only within rounding), ``"mended"`` (a structural proposal fails with the values), and ``"source"``
        (the file may misstate the model). ``"algebraic"`` is a note: a part is cut off, but has no dynamics.
    severity : {"fault", "caution", "note"}
        A fault is a reason for a no, a caution may undo the answer, and a note needs no action.
    message, remedy : str
        Sentences, with long lists cut.
    equations, variables : tuple of str
        All the labels concerned.

    See Also
    --------
    check_controllability, check_observability, check_values

    Examples
    --------
    >>> import structctrl as sc
    >>> plant = sc.DescriptorSystem(None, [[-1, 0], [0, -2]], [1, 0], states=["a", "b"])
    >>> finding = sc.check_controllability(plant).findings[0]
    >>> finding.message, finding.variables
    ('No input reaches b.', ('b',))
    """

    kind: str
    severity: str
    message: str
    remedy: str
    equations: tuple[str, ...] = ()
    variables: tuple[str, ...] = ()
    _keys = ("kind", "severity", "message", "remedy", "equations", "variables")

    def __str__(self) -> str:
        statement = f"{self.severity.capitalize()}: {self.message}"
        if self.severity == "note":
            return statement
        return f"{statement}\n  Remedy: {self.remedy}"
