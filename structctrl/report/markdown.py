"""A document as Markdown. It is one file, so the figures are left to the HTML."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import assert_never

from .document import (
    Aside,
    Blanks,
    Block,
    Bullets,
    Checks,
    Document,
    Equation,
    Equations,
    Facts,
    Figure,
    Notice,
    Paragraph,
    Steps,
    Subheading,
    Table,
)
from .equations.latex import as_latex
from .equations.text import as_text

_MARKUP = re.compile(
    r"""
      [\\`*_\[\]|$~\#]  # Code, emphasis, links, tables, formulas and headings.
    | :(?=//)           # Many viewers make a link of "http://..."
    | (?<=www)\.        # and of "www...".
    """,
    re.VERBOSE,
)
_BULLET = re.compile(r"^([-+]) ")
_LIST_NUMBER = re.compile(r"^([0-9]+)([.)]) ")


def as_markdown(document: Document) -> str:
    parts = [
        f"# {_escaped(document.verdict)}",
        *([] if document.checks is None else ["\n".join(_checks(document.checks))]),
        "\n".join(f"- **{title}:** {_escaped(text)}" for title, text in document.summary),
    ]
    for section in document.sections:
        if blocks := ["\n".join(lines) for lines in map(_lines, section.blocks) if lines]:
            parts += [f"## {section.title}", *blocks]
    return "\n\n".join(filter(None, parts)) + "\n"


def _lines(block: Block) -> list[str]:
    match block:
        case Paragraph(text) | Aside(text):
            return [_escaped(text)]
        case Notice(severity, message, remedy):
            return [f"- **{severity.capitalize()}:** {_escaped(message)}", f"  *Remedy:* {_escaped(remedy)}"]
        case Facts(rows):
            empty_header = ["| | |", "|---|---|"]  # Markdown has no table without one.
            return [*empty_header, *(f"| {name} | {_escaped(text)} |" for name, text in rows)]
        case Bullets(items):
            return [f"- {_escaped(item)}" for item in items]
        case Steps(steps):
            return [
                f"{k}. **{_escaped(step)}.** {_escaped(remark)}".strip() for k, (step, remark) in enumerate(steps, 1)
            ]
        case Equations(equations, caption):
            introduction = [_escaped(caption), ""] if caption else []
            return [*introduction, *map(_equation, equations)]
        case Subheading(text):
            return [f"### {_escaped(text)}"]
        case Table(head, rows):
            # A Markdown table has no line break within a cell, short of HTML.
            cells = [["; ".join(map(_escaped, cell)) for cell in row] for row in rows]
            return [_table_row(head), "|" + "---|" * len(head), *map(_table_row, cells)]
        case Blanks(names):
            return [f"- **{name}:** " + r"\_" * 30 for name in names]
        case Figure():
            return []
    assert_never(block)  # The type checker points here when a new kind of block is not rendered.


def _checks(checks: Checks) -> list[str]:
    cells = [(("… " if row.is_failure_case else "") + row.requirement, row.verdict, row.reason) for row in checks.rows]
    table = Table(("Requirement", "Result", "Reason"), tuple(tuple((cell,) for cell in row) for row in cells), 0)
    return [*([_escaped(checks.caption), ""] if checks.caption else []), *_lines(table)]


def _table_row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _equation(equation: Equation) -> str:
    latex = as_latex(equation.terms)
    formula = _escaped(as_text(equation.terms)) if latex is None else f"${latex}$"
    return f"- *Equation* {_escaped(equation.label)}: {formula}"


def _escaped(text: str) -> str:
    """Escape whatever Markdown, its tables, its formulas or its links would act on."""
    text = _MARKUP.sub(r"\\\g<0>", text)
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    # At the start of a line, spaces would begin a block of code, and "- " or "1. " a list.
    text = _BULLET.sub(r"\\\1 ", text.strip())
    return _LIST_NUMBER.sub(r"\1\\\2 ", text)
