"""A review as Markdown. It is one file, so the figures are left to the HTML."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from .._text import printable
from ..model.system import Data
from .document import Block, sections, summary

if TYPE_CHECKING:
    from .design_review import Review


def as_markdown(review: Review) -> str:
    parts = [
        f"# {_text(review.verdict)}",
        "\n".join(f"- **{title}:** {_text(text)}" for title, text in summary(review)),
    ]
    for title, blocks in sections(review):
        parts += [
            f"## {title}",
            *(_block(block, review.controllability._data) for block in blocks if block.kind != "figure"),
        ]
    return "\n\n".join(parts) + "\n"


def _block(block: Block, data: Data) -> str:
    content = block.content
    if block.kind == "finding":
        return f"- **{content.severity.capitalize()}:** {_text(content.message)}\n  *Remedy:* {_text(content.remedy)}"
    if block.kind == "facts":
        return "\n".join(["| | |", "|---|---|", *(f"| {key} | {_text(value)} |" for key, value in content)])
    if block.kind == "steps":
        return "\n".join(f"{k}. **{_text(step)}.** {_text(others)}" for k, (step, others) in enumerate(content, 1))
    if block.kind == "equations":
        return "\n".join([block.caption, "", *(_equation(data, row) for row in content)]).strip()
    return _text(content)


def _equation(data: Data, row: int) -> str:
    from .mathematics import as_latex, as_text, terms

    equation = terms(data, row)
    latex = as_latex(equation)
    formula = f"${latex}$" if latex else _text(as_text(equation))
    return f"- *Equation* {_text(printable(data.equations.label(row)))}: {formula}"


def _text(text: str) -> str:
    """Escape whatever Markdown, its tables, its formulas or its links would act on."""
    text = re.sub(r"[\\`*_\[\]|$~#]|:(?=//)|(?<=www)\.", r"\\\g<0>", text).replace("&", "&amp;")
    return re.sub(
        r"^([-+]|[0-9]+[.)])(?= )",
        lambda m: m[0][:-1] + "\\" + m[0][-1],
        text.replace("<", "&lt;").replace(">", "&gt;").strip(),
    )
