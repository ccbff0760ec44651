"""The command line: arguments, output and exit status."""

from __future__ import annotations

import io
import json
import os
import shutil
import sys
import textwrap
import warnings
from collections.abc import Sequence

from ..errors import InfeasibleError, ModelError
from ..report.progress import Progress
from . import commands
from .arguments import parser

INTERRUPTED = 130
_COMMANDS = {"demo": commands.demo, "check": commands.check, "propose": commands.propose, "review": commands.review}


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    args = parser().parse_args(argv)
    try:
        with Progress() as progress, warnings.catch_warnings(record=True) as caught:
            answer = _COMMANDS[args.command](args, progress)
            output = json.dumps(answer.data(), indent=2) if args.json else _wrapped(answer.text())
    except ModelError as error:
        return _fail(str(error), 2)
    except InfeasibleError as error:
        if args.json:
            print(json.dumps({"error": str(error), "stuck": error.stuck}, indent=2))
        return _fail(str(error), 1)
    except TimeoutError as error:
        return _fail(str(error), 3)
    except MemoryError:
        return _fail("The model does not fit in memory: store its matrices as sparse.", 2)
    except KeyboardInterrupt:
        return _fail("Interrupted.", INTERRUPTED)
    print(output, flush=True)
    for warning in caught:
        print(f"structctrl: {warning.message}", file=sys.stderr)
    return answer.status


def run() -> None:
    """The entry point of the `structctrl` program."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        status = main()
    except BrokenPipeError:  # The reader, such as head, has seen enough.
        os._exit(141)
    if status == INTERRUPTED:
        os._exit(status)  # An orderly exit would wait for the solver's thread.
    sys.exit(status)


def _fail(message: str, status: int) -> int:
    print(f"structctrl: {message}", file=sys.stderr, flush=True)
    return status


def _wrapped(text: str) -> str:
    """Break long lines between words on a terminal, and leave them whole for other programs."""
    if not sys.stdout.isatty():
        return text
    width = min(shutil.get_terminal_size().columns, 120)
    return "\n".join(
        textwrap.fill(line, width, subsequent_indent=" " * (len(line) - len(line.lstrip()) + 2), break_on_hyphens=False)
        for line in text.split("\n")
    )
