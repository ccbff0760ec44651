"""What `check` and `propose` add on a model's own values, so that a structural yes is never the last word."""

from __future__ import annotations

from collections.abc import Callable

from ..errors import InfeasibleError, ModelError
from ..proposals.result import Proposal, doubted, summary_of, text_of, values_defeat
from ..proposals.value_text import CHECKED_UP_TO
from ..values.check import SideCheck, ValueCheck, analysis_of, condition_sentences, lost_sentences, side_text
from ..values.text.intent import questions_of_intent
from ..values.text.sentences import stability, with_doubt

UNASKED_UP_TO = CHECKED_UP_TO  # Variables. A command checks the values unasked wherever a printed proposal does.
_QUESTION = "Check first: "
_LONGEST_REASON = 160  # Letters.


def side_of(check: ValueCheck, *, outputs: bool) -> SideCheck | None:
    """The check of the inputs, or that of the outputs, which a model without any does not have."""
    return check.observability if outputs else check


def in_brief(side: SideCheck) -> list[str]:
    """A line or two. Nothing where there are no values to check."""
    analysis = analysis_of(side)
    if analysis.unchecked:
        return []
    if not analysis.losses:
        cautions = [finding.message for finding in side.findings]
        # "Almost all values" would mislead where the exception is as near as two equal parts.
        exceptions = condition_sentences(side)[:1] if side.conditions else ()
        return [side.reason, *exceptions, *cautions[:1]]
    worst = [sentence for sentence in lost_sentences(side)[:1] if len(sentence) <= _LONGEST_REASON]
    questions = [_QUESTION + question for question in questions_of_intent(analysis)]
    return [f"{side.reason} {stability(analysis)}", " ".join([*worst, "Add --values for the details."]), *questions]


def beside(verdict: str, side: SideCheck, *, in_full: bool) -> list[str]:
    """The lines on the values, without what the structural verdict has said already."""
    lines = side_text(side).splitlines() if in_full else in_brief(side)
    return [line for line in lines if line.removeprefix(_QUESTION) not in verdict]


def proposal_paragraphs(proposal: Proposal, propose_for: Callable[[str], Proposal], *, sensors: bool) -> list[str]:
    """The proposal, and after a structural one that the values defeat, one that works, if any does."""
    if not values_defeat(proposal):
        return [text_of(proposal)]
    goal = "observable" if sensors else "controllable"
    if summary_of(proposal).size:
        paragraphs = [text_of(proposal, warn=False)]
        defeat = f"But with its own values and the default gains, the mended model is not {goal}."
    else:
        paragraphs = []
        defeat = f"The structure needs nothing, but with its own values the model is not {goal}."
        defeat = with_doubt(defeat, *doubted(proposal))
    try:
        working = text_of(propose_for(goal))
    except (InfeasibleError, TimeoutError, ModelError) as error:
        return [*paragraphs, f"{defeat}\n{error}"]
    return [*paragraphs, f"{defeat} With --goal {goal}:\n{working}"]
