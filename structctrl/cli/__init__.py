"""The command line: arguments, output and exit status."""

from __future__ import annotations

import contextlib
import io
import json
import os
import shutil
import sys
import textwrap
import traceback
import warnings
from collections.abc import Sequence

from .._progress import stage
from ..errors import InfeasibleError, ModelError
from . import exit_status
from .arguments import parser

_WIDEST_LINE = 120  # Longer lines are hard to follow, however wide the terminal is.


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    args = parser().parse_args(argv)
    try:
        from . import commands  # Only here, so that a library that fails to load is a crash like any other.

        # Warnings are held back, to be printed after the answer and without a file name and line number.
        with stage("Working"), warnings.catch_warnings(record=True) as caught:
            answer = getattr(commands, args.command)(args)
            output = json.dumps(answer.json(), indent=2) if args.json else _wrapped(answer.text())
    except ModelError as error:
        return _fail(str(error), exit_status.BAD_INPUT)
    except InfeasibleError as error:
        if args.json:  # This is an answer too, so a script that reads JSON gets one.
            print(json.dumps({"error": str(error), "stuck": error.stuck}, indent=2))
        return _fail(str(error), exit_status.ANSWER_IS_NO)
    except TimeoutError as error:
        return _fail(str(error), exit_status.OUT_OF_TIME)
    except MemoryError:
        return _fail(
            "Memory is short for a model of this size: free some, or use a larger machine.", exit_status.BAD_INPUT
        )
    except KeyboardInterrupt:
        return _fail("Interrupted.", exit_status.INTERRUPTED)
    print(output, flush=True)
    for warning in caught:
        print(f"structctrl: {warning.message}", file=sys.stderr)
    return int(answer.status)


def run() -> None:
    """The entry point of the `structctrl` program."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A label that the terminal's encoding lacks is spelt out, and does not end the program.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        status = main()
    except BrokenPipeError:
        # The reader, such as head, has seen enough. An orderly exit would flush stdout, and complain again.
        os._exit(exit_status.BROKEN_PIPE)
    except Exception:  # Python would end with status 1, which scripts read as "not controllable".
        with contextlib.suppress(OSError):
            traceback.print_exc()
            print("structctrl: This failure is no verdict on the model.", file=sys.stderr, flush=True)
        os._exit(exit_status.CRASHED)  # As above: the output may be what has failed.
    sys.exit(status)


def _fail(message: str, status: int) -> int:
    print(f"structctrl: {message}", file=sys.stderr, flush=True)
    return status


def _wrapped(text: str) -> str:
    """Break long lines between words on a terminal, and leave them whole for other programs."""
    if not sys.stdout.isatty():
        return text
    width = min(shutil.get_terminal_size().columns, _WIDEST_LINE)
    lines = []
    for line in text.split("\n"):
        indent = len(line) - len(line.lstrip()) + 2
        if indent < (last_column := line.rfind("  ") + 2) <= width * 0.6:  # A row of a table.
            indent = last_column
        # Labels often hold hyphens, and must stay whole to be copied.
        lines.append(textwrap.fill(line, width, subsequent_indent=" " * indent, break_on_hyphens=False))
    return "\n".join(lines)
