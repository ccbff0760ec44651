"""Small pieces of English that every layer's messages use."""

from __future__ import annotations

import difflib
import heapq
import os
import re
from collections.abc import Iterable, Sequence

# Control codes, line separators, marks that reverse the writing direction, and halves of surrogate pairs.
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
LIST_SLACK = 2  # A list that is no more than this over its limit is given whole, and not as "a, b and 1 more".


def printable(text: object) -> str:
    """Spell out control characters, so that a user's text cannot steer a terminal or break a line."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], str(text))


def count(number: int, noun: str, plural: str | None = None) -> str:
    """Return "1 input" or "2 inputs"."""
    if number == 1:
        return f"1 {noun}"
    return f"{number:,} {plural or noun + 's'}"


def listing(items: Sequence[object], limit: int = 8, total: int | None = None) -> str:
    """Join the items with commas, and cut a long list with a count. `items` may be the first of `total`."""
    total = len(items) if total is None else total
    if total == len(items) <= limit + LIST_SLACK:
        limit = total
    shown = ", ".join(map(printable, items[:limit]))
    return f"{shown} and {total - limit:,} more" if total > limit else shown


def suggestion(word: object, known: Iterable[str]) -> str:
    """Return a sentence that offers the known word nearest to a mistyped one."""
    choices = list(known)
    if not choices:
        return "There are none to choose from."
    # Comparing in full is slow, so a long list is first cut to those that start most alike.
    typed = str(word)
    likely = heapq.nlargest(5000, choices, key=lambda choice: len(os.path.commonprefix([choice, typed])))
    nearest = difflib.get_close_matches(typed, likely, n=1, cutoff=0.3)
    return f'Did you mean "{printable(nearest[0])}"?' if nearest else f"Choose from {listing(choices)}."
