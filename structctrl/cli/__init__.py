"""The command line."""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Sequence

from ..analysis.propose import propose_couplings
from ..analysis.verdict import check_controllability
from ..errors import InfeasibleError, ModelError
from ..importers.files import load
from .demo import demo_plant


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="structctrl")
    commands = parser.add_subparsers(dest="command", required=True)
    for name in ("demo", "check", "propose"):
        command = commands.add_parser(name)
        command.add_argument("--json", action="store_true")
        if name != "demo":
            command.add_argument("file")
    args = parser.parse_args(argv)
    try:
        system = demo_plant() if args.command == "demo" else load(args.file)
        verdict = check_controllability(system)
        proposal = None if args.command == "check" else propose_couplings(system)
    except (ModelError, InfeasibleError) as error:
        print(f"structctrl: {error}", file=sys.stderr)
        return 2 if isinstance(error, ModelError) else 1
    if args.json:
        print(json.dumps((verdict if proposal is None else proposal).to_dict(), indent=2))
    else:
        print(verdict, *([] if proposal is None else [proposal]), sep="\n\n")
        if args.command == "demo" and proposal is not None:
            print("", check_controllability(proposal.apply()), sep="\n")
    return int(proposal is None and not verdict)


def run() -> None:
    sys.exit(main())
