"""The public `review` and its result.

The document and its renderers are imported where they are used, so that a program that prints no review does not
wait for them.
"""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, cast

from .._files import write_whole
from .._program import Deadline
from .._progress import stage
from .._text import printable
from ..errors import ModelError
from ..importers.coerce import as_system, question_on_inputs
from ..model.labels import as_list
from ..model.system import DescriptorSystem
from ..requirements.needs import Requirements
from ..requirements.table import as_text
from ..values.accuracy import read_accuracy
from .answers import Answers, gather, scene_of, sides_of
from .choices import Settings
from .purpose import read_purpose

_PROPOSAL_OPTIONS = ("into", "cost", "allowed", "fixed", "time_limit")


@dataclass(frozen=True, eq=False, repr=False)
class Review(Answers):
    """All the answers about one system, as `review` returns them.

    Printing it gives the verdict, the reason, the remedy and the risk. A notebook shows the whole report.

    Attributes
    ----------
    verdict : str
        The worst thing that is true of the inputs or the outputs, or of the requirements, in one sentence.
    model : object
        Which model was reviewed: its ``name``, ``nstates``, ``ninputs``, ``noutputs``, ``nonzeros``, ``dt``,
        ``source``, ``assumptions``, ``tol`` and ``sha256``, and the ``version`` of structctrl.
    controllability : Controllability
        The structural verdict and its findings.
    proposal : Proposal or None
        The fewest couplings that reach `goal`. None where none was found; `skipped` says why.
    values : ValueCheck
        The verdict with the model's own numbers or symbols, for the inputs and for the outputs.
    mended_values : ValueCheck or None
        The same with `proposal` in place: at general gains if the goal is structural. None where it adds nothing.
        With a `selection`, that of the model with just its parts.
    observability : Observability or None
        The dual verdict. None without outputs.
    weak_points : WeakPoints or None
        Those of the mended model, where there is one. None where they were skipped for size.
    cautions : tuple of Finding
        What may undo the verdict or the remedy.
    goal : str
        The goal of `proposal`; ``"requirements"`` in a review with requirements or parts.
    requirements : Requirements or None
        What was asked.
    verification : Verification or None
        Whether the plant meets them, with the chosen parts if there are any.
    selection : Selection or None
        The cheapest parts that meet them. None without parts, or where no set was found.
    choices : tuple
        What can be done where a side fails. Each has a ``kind``: ``"mend"``, ``"accept"`` (the lost modes that
        decay) or ``"drop"`` (a conserved quantity). ``couplings``, ``actuators`` (where couplings cannot do it) and
        ``sensors`` (for the plant as it stands) are proposals, or None. ``dropped`` names the variables that the
        controllable part lacks. ``notes`` and ``obstacles`` are sentences; an obstacle kept the choice from its aim.
    skipped : tuple of (str, str)
        The name of each attribute that holds no answer, with the reason.
    schema_version : int
        The version of the layout of `to_dict`.

    See Also
    --------
    review : Makes one.

    Examples
    --------
    >>> import structctrl as sc
    >>> result = sc.review(sc.DescriptorSystem(None, [[-5, 0], [0, -5]], [2, 3], name="Twins"))
    >>> result.verdict
    'Twins is stabilizable but not controllable.'
    >>> result.values.eigenvalues, result.model.nonzeros
    ((-5.0,), 6)
    >>> [choice.kind for choice in result.choices], result.choices[0].couplings.cost
    (['mend', 'accept'], 1)
    """

    def plot(self, ax: Any = None, *, kind: str = "pattern") -> Any:
        """Draw one of the report's figures, with the faults and the proposed couplings marked.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new pyplot figure of a suitable size.
        kind : {"pattern", "flow", "modes"}, default "pattern"
            The nonzeros of ``[A - sK | B]`` in block-triangular order, the flow from the inputs through
            the blocks of variables, or the eigenvalues. In the pattern, squares are entries of A and B and rings
            those of K; above 30 variables the sound equations share cells. The flow merges blocks above twelve
            boxes. CJK labels need a font that matplotlib can find.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Raises
        ------
        ModelError
            If `kind` is none of these, or the model has no modes that are numbers.

        Examples
        --------
        >>> import structctrl as sc
        >>> from matplotlib.figure import Figure
        >>> result = sc.review(sc.DescriptorSystem(None, [[-1, 0], [0, -2]], [1, 0]))
        >>> ax = result.plot(Figure().add_subplot(), kind="flow")
        >>> [entry.get_text() for entry in ax.get_legend().get_texts()]
        ['drives', 'proposed']
        """
        from .figures.drawing import plot

        if not isinstance(kind, str) or kind not in ("pattern", "flow", "modes"):
            raise ModelError(f'kind is {kind!r}: give "pattern", "flow" or "modes".')
        if kind == "modes":
            return self.values.plot(ax)
        return plot(scene_of(self, outputs=sides_of(self)[0].analysis.dual), ax, kind)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the report to a file. A failed write leaves an existing file as it was.

        Parameters
        ----------
        path : str or path-like
            Its ending chooses the format: ``.html`` for one page that needs no network, ``.md`` for the same
            text without the figures, or ``.json`` for `to_dict`.

        Returns
        -------
        None

        Raises
        ------
        ModelError
            If the ending is another one, or the file cannot be written.

        Notes
        -----
        Up to 16 equations are written out, and of a larger model the first eight at fault. The table of modes has up
        to 16 lines. Long names are cut in figures and tables, but not in sentences or the JSON. Above 5,000 variables
        only the JSON has the modes at infinity of a structural yes.

        Reviews can be made and saved in threads, which draw one figure at a time. Each figure is drawn inside
        ``matplotlib.rc_context``, so a thread that plots at that very moment shares its settings, and what it sets is
        undone. The backend and open figures stay as they were.

        Examples
        --------
        >>> import pathlib, tempfile, structctrl as sc
        >>> result = sc.review(sc.DescriptorSystem(None, [[-1]], [1], name="The lag"))
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "review.md")
        ...     result.save(path)
        ...     print(path.read_text(encoding="utf-8").splitlines()[0])
        # The lag is controllable with its own values.
        """
        path = Path(path)
        check_ending(path)
        with stage("Writing the report"):
            text = _FORMATS[path.suffix.lower()](self)
        # A label may hold a lone surrogate, from a file name for one, which UTF-8 cannot encode.
        write_whole(path, text.encode("utf-8", "backslashreplace"))

    def _repr_html_(self) -> str:
        with stage("Writing the report"):
            return _as_html(self, standalone=False)

    def __repr__(self) -> str:
        from .purpose_text import checks_of
        from .summary import summary

        top, below = self.verdict, [f"{title}: {text}" for title, text in summary(self)]
        if checks := checks_of(self):
            top = as_text("\n".join(filter(None, [top, checks.caption])), checks.rows, ())
        return "\n".join([top, *below])


@question_on_inputs
def review(
    sys: DescriptorSystem | Any,
    *,
    goal: str | Requirements = "structural",
    parts: Mapping[str, Any] | None = None,
    params: Mapping[Any, Any] | None = None,
    rtol: float | None = None,
    atol: float | None = None,
    **proposal_options: Any,
) -> Review:
    """Ask every question of a system, for a design review.

    It checks the structure and the values, for the inputs and for any outputs, and finds the modes and the weak
    points. Where something fails it lays out the choices: mend it, live with it, or drop what is redundant. A part
    that is too large or impossible says so, and does not stop the rest.

    A model with outputs and no inputs is reviewed for observability alone. No coupling is proposed into a variable that
    looks like a disturbance, an integrator or a free angle, unless ``allowed`` lists it.

    With requirements it opens with their verification, and its remedy serves just them. With parts, that remedy is
    the cheapest of them. A model file's ``[requirements]`` and ``[parts]`` are the defaults for both.

    Parameters
    ----------
    sys : DescriptorSystem, StateSpace or tuple
        The system. A ``StateSpace`` may be python-control's, scipy's or sympy's; a tuple is (A, B, C, D) or its start.
    goal : {"structural", "controllable", "stabilizable"} or Requirements, default "structural"
        The goal of ``proposal``, as in `propose_couplings`. With ``"stabilizable"`` the report puts that remedy
        first, and otherwise the one that mends every mode. A model file's requirements take the place of "structural".
    parts : mapping, optional
        As in `choose_parts`. ``cost`` then gives their prices.
    params : mapping, optional
        Values for symbols, by object or by name, as in `check_values`. The structural verdicts do not use them.
    rtol : float, optional
        The relative accuracy of the entries, as in `check_values`.
    atol : float, optional
        Their absolute accuracy, as in `check_values`.
    **proposal_options
        ``into``, ``cost``, ``allowed``, ``fixed`` and ``time_limit``, as in `propose_couplings`. Without a
        ``time_limit``, each search for a remedy gets 5 seconds.

    Returns
    -------
    Review
        The answers. A notebook shows them as a report, and `Review.save` writes that to a file.

    Raises
    ------
    ModelError
        If `sys` is not a system, or an option is unknown or has a bad value.

    See Also
    --------
    check_controllability, check_observability, check_values, propose_couplings, weak_points, verify, choose_parts

    Examples
    --------
    >>> import structctrl as sc
    >>> result = sc.review(sc.DescriptorSystem(None, [[-1, 0], [0, -2]], [1, 0]), into="A")
    >>> result.verdict, result.proposal.cost
    ('The system is stabilizable but not controllable.', 1)
    >>> result.mended_values.controllable
    True
    >>> motor = sc.DescriptorSystem(A=[[0, 1], [0, -1]], B=[0, 1], states=["angle", "speed"], name="The motor")
    >>> sc.review(motor, goal=sc.Requirements(hold="speed", ignore="angle")).verdict
    'The motor: the requirements are met.'
    """
    if unknown := sorted(set(proposal_options) - set(_PROPOSAL_OPTIONS)):
        choices = ", ".join(("goal", "parts", "params", "rtol", "atol", *_PROPOSAL_OPTIONS))
        raise ModelError(f"review takes no {unknown[0]}=. Choose from {choices}.")
    # Several searches read each option, and the first would use up an iterator.
    lists = [name for name in ("allowed", "fixed") if proposal_options.get(name) is not None]
    design = proposal_options | {name: as_list(proposal_options[name]) for name in lists}
    system, settings = as_system(sys), Settings("requirements", params, read_accuracy(rtol, atol), design)
    Deadline(settings.time_limit)  # It refuses a bad one.
    purpose = read_purpose(system, goal, parts, settings)
    return _as_review(gather(system, settings._replace(goal=cast(str, goal)) if purpose is None else settings, purpose))


def _as_review(answers: Answers) -> Review:
    """The same answers, able to print, plot and save themselves."""
    return Review(**{field.name: getattr(answers, field.name) for field in fields(answers)})


def check_ending(path: Path) -> None:
    """Refuse a file name whose ending is not that of a format."""
    if path.suffix.lower() not in _FORMATS:
        raise ModelError(f"{printable(path)}: a review is saved as .html, .md or .json; choose one of these endings.")


def _as_html(answers: Answers, *, standalone: bool = True) -> str:
    from .page import as_html
    from .sections import compose

    return as_html(compose(answers), standalone=standalone)


def _as_markdown(answers: Answers) -> str:
    from .markdown import as_markdown
    from .sections import compose

    return as_markdown(compose(answers))


def _as_json(answers: Answers) -> str:
    """Made from the answers and not from the document, which cuts long lists short."""
    return json.dumps(answers.to_dict(), indent=1) + "\n"


_FORMATS: dict[str, Callable[[Answers], str]] = {".html": _as_html, ".md": _as_markdown, ".json": _as_json}
