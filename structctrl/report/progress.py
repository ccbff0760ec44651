"""Show on a terminal what is being worked on, once it has taken a second."""

from __future__ import annotations

import sys
import threading
from types import TracebackType
from typing import Any

_DELAY = 1.0


class Progress:
    """Use as a context manager, and call it with the name of each stage. Silent unless stderr is a terminal."""

    def __init__(self) -> None:
        self._stage = "Working"
        self._status: Any = None
        self._timer = threading.Timer(_DELAY, self._show)
        self._timer.daemon = True

    def __call__(self, stage: str) -> None:
        self._stage = stage
        if self._status is not None:
            self._status.update(stage)

    def __enter__(self) -> Progress:
        if sys.stderr is not None and sys.stderr.isatty():
            self._timer.start()
        return self

    def __exit__(self, kind: object, error: object, trace: TracebackType | None) -> None:
        self._timer.cancel()
        if self._timer.is_alive():
            self._timer.join()
        if self._status is not None:
            self._status.stop()

    def _show(self) -> None:
        from rich.console import Console

        self._status = Console(stderr=True).status(self._stage, spinner="line")
        self._status.start()
