"""A review as plain data: all that it says, and nothing of how it looks.

Every text is plain and unescaped. Each renderer escapes it for its own format.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from ..requirements.table import Row
from .figures.scene import ModeMap, Scene

if TYPE_CHECKING:  # It loads matplotlib.
    from .figures.authority import AuthorityFigure

Outcome = Literal["pass", "doubt", "fail"]


class Term(NamedTuple):
    """One term of an equation, such as "= − 2 x"."""

    signs: str  # What stands before it: "=" at the start of the right side, and then "+", "−" or nothing.
    factor: Any  # A sympy expression, without the sign.
    variable: str  # Empty where the term is the factor alone, such as the 0 of an empty side.

    @property
    def shows_factor(self) -> bool:
        """A factor of 1 before a variable goes without saying."""
        return bool(self.factor != 1 or not self.variable)


class Equation(NamedTuple):
    """One row of K x' = A x + B u."""

    label: str
    terms: tuple[Term, ...]


@dataclass(frozen=True)
class Paragraph:
    """Running text."""

    text: str


@dataclass(frozen=True)
class Aside:
    """A definition, in smaller type."""

    text: str


@dataclass(frozen=True)
class Notice:
    """A finding with its remedy."""

    severity: str
    message: str
    remedy: str


@dataclass(frozen=True)
class Facts:
    """A table of two columns: a name, and what there is to say under it."""

    rows: tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Bullets:
    """A list of sentences."""

    items: tuple[str, ...]


@dataclass(frozen=True)
class Steps:
    """A numbered list of things to do, each with a remark."""

    steps: tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Equations:
    """Some of the model's equations, after a line that introduces them if one is needed."""

    equations: tuple[Equation, ...]
    caption: str = ""


@dataclass(frozen=True)
class Figure:
    """A figure, not yet laid out, so that a format without figures does not pay for it."""

    kind: str  # As in `Review.plot`.
    scene: Scene | ModeMap | AuthorityFigure
    caption: str


@dataclass(frozen=True)
class Subheading:
    """The title of a part of a section."""

    text: str


@dataclass(frozen=True)
class Table:
    """A table with a head. A cell may hold several lines."""

    head: tuple[str, ...]
    rows: tuple[tuple[tuple[str, ...], ...], ...]
    nnumeric: int  # So many columns at the left hold numbers, which must not be broken.


@dataclass(frozen=True)
class Checks:
    """Each requirement with its verdict and the reason, after a line that says of what plant, if one is needed."""

    caption: str
    rows: tuple[Row, ...]


@dataclass(frozen=True)
class Blanks:
    """Lines to fill in by hand, each after its name."""

    names: tuple[str, ...]


Block = Paragraph | Aside | Notice | Facts | Bullets | Steps | Equations | Figure | Subheading | Table | Blanks


class Section(NamedTuple):
    title: str
    blocks: tuple[Block, ...]


@dataclass(frozen=True)
class Document:
    """The verdict and a summary to decide on, and then the sections that bear them out."""

    topic: str  # What was reviewed, such as "controllability".
    verdict: str
    outcome: Outcome  # It colours the verdict.
    checks: Checks | None
    summary: tuple[tuple[str, str], ...]  # Titles, each with a few sentences.
    sections: tuple[Section, ...]
