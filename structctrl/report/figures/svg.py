"""A figure as an SVG element for the HTML page."""

from __future__ import annotations

import io
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.text import Text

from .authority import AuthorityFigure
from .drawing import drawing_of
from .scene import ModeMap, Scene

_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))  # The date would differ from run to run.

# matplotlib has one `rcParams` for the whole process, so our threads take turns with it. Other code that plots or sets
# `rcParams` at that very moment shares them with our figure, and what it sets is undone.
_RC_PARAMS_LOCK = threading.Lock()


def as_svg(scene: Scene | ModeMap | AuthorityFigure, kind: str, number: int) -> str:
    """An inline SVG element that is the same on every run and in every thread, whatever the user's settings.

    `number` tells the figure from the others on its page.
    """
    drawing = drawing_of(scene, kind)
    settings: dict[Any, Any] = {
        "svg.fonttype": "none",  # Text stays text, which the browser draws and the reader can search.
        "svg.hashsalt": f"{kind} {number}",  # The ids are then not random, and differ between the figures.
    }
    stream = io.StringIO()
    with _RC_PARAMS_LOCK, matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(settings)
        figure = Figure(figsize=drawing.size)  # Not through pyplot, which would list it among the user's figures.
        ax = figure.add_subplot()
        drawing.draw(ax)
        drawing.fit_to_page(ax)
        with _without_font_warnings(figure):
            figure.savefig(stream, format="svg", bbox_inches="tight", metadata=_NO_METADATA)
    return _inline(stream.getvalue())


@contextmanager
def _without_font_warnings(figure: Figure) -> Iterator[None]:
    """A letter that matplotlib's fonts lack does no harm, since the browser draws the text in its own.

    `warnings.catch_warnings` would write back all the old filters, and so undo what another thread set meanwhile.
    """
    ignore = ("ignore", re.compile("Glyph .* missing"), UserWarning, re.compile(re.escape(__name__) + "$"), 0)
    filters: Any = warnings.filters
    if not all(text.get_text().isascii() for text in figure.findobj(Text)):
        filters.insert(0, ignore)
    try:
        yield
    finally:
        with suppress(ValueError):  # It was not needed, or another thread has reset the filters.
            filters.remove(ignore)


def _inline(svg_file: str) -> str:
    """Cut an SVG file down to an element that can stand in a page beside others."""
    svg = svg_file[svg_file.index("<svg") :]
    # matplotlib's style sheet would apply to the whole page, and its comments repeat the users' labels.
    svg = re.sub(r"<style.*?</style>|<!--.*?-->", "", svg, flags=re.DOTALL)
    # HTML needs no namespaces, and without them the page holds no web address.
    svg = re.sub(r' xmlns(:xlink)?="[^"]*"', "", svg, count=2)
    # Every figure numbers its groups alike, but ids must be unique in a page.
    return re.sub(r'<g id="[^"]*"', "<g", svg)
