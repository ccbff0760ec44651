"""The command line's grammar. Within a command, options are added in the order in which --help lists them."""

from __future__ import annotations

import argparse

from .._version import __version__
from . import exit_status


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="structctrl",
        description="Can K x' = A x + B u be controlled, and can it do its job? The verdict, the fault, and the least\n"
        "that mends it. Start with: structctrl demo",
        epilog=exit_status.HELP,
        formatter_class=argparse.RawDescriptionHelpFormatter,  # It keeps the lines of the epilog apart.
    )
    top.add_argument("--version", action="version", version=f"structctrl {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose.capitalize() + ".")

    _define_demo(command("demo", "show a built-in plant that fails, is mended and passes"))
    _define_check(command("check", "say whether a model is controllable, and what is at fault"))
    _define_propose(command("propose", "find the fewest couplings, actuators or sensors that mend a model"))
    _define_verify(command("verify", "say whether a plant meets its requirements"))
    _define_choose(command("choose", "find the cheapest parts with which a plant meets its requirements"))
    _define_review(command("review", "write a report for a design review"))
    return top


def _define_demo(demo: argparse.ArgumentParser) -> None:
    _add_json(demo)
    _add_report(demo)


def _define_check(check: argparse.ArgumentParser) -> None:
    _add_model(check)
    _add_json(check)
    check.add_argument("--observability", action="store_true", help="ask whether the outputs see every mode instead")
    check.add_argument("--modes", action="store_true", help="also count the lost modes, and test those at infinity")
    check.add_argument(
        "--values", action="store_true", help="check the model's own values in full; the exit status follows them"
    )
    _add_values(check)


def _define_propose(propose: argparse.ArgumentParser) -> None:
    _add_model(propose)
    _add_json(propose)
    devices = propose.add_mutually_exclusive_group()
    devices.add_argument("--actuators", action="store_true", help="add inputs, each acting on one equation")
    devices.add_argument("--sensors", action="store_true", help="add outputs; --cost and --fixed then name variables")
    propose.add_argument("--shared", action="store_true", help="let one actuator or sensor serve several")
    propose.add_argument("--save", metavar="MODEL", help="write the mended model to a .json or .mat file")
    propose.add_argument("--gain", type=float, help="the new entries' value in that file (default: the proposal's)")
    propose.add_argument(
        "--goal",
        choices=["structural", "controllable", "stabilizable", "observable", "detectable"],
        default="structural",
        metavar="GOAL",
        help="structural (default); or with the model's own values, controllable or stabilizable; "
        "for --sensors, observable or detectable",
    )
    _add_values(propose)
    _add_design(propose)


def _define_verify(verify: argparse.ArgumentParser) -> None:
    _add_model(verify, several=True)
    _add_requirements(verify)
    _add_json(verify)
    _add_values(verify)


def _define_choose(choose: argparse.ArgumentParser) -> None:
    _define_verify(choose)
    choose.add_argument("--cost", action="append", metavar="PART=PRICE", help="a price (default: 1; inf forbids)")
    choose.add_argument("--budget", type=float, metavar="X", help="ask for the most authority at no more than this")
    choose.add_argument("--time-limit", type=float, default=30, metavar="SECONDS", help="(default: 30)")


def _define_review(review: argparse.ArgumentParser) -> None:
    _add_model(review)
    _add_requirements(review)
    _add_json(review)
    _add_report(review)
    review.add_argument(
        "--goal",
        choices=["structural", "controllable", "stabilizable"],
        default="structural",
        metavar="GOAL",
        help="of the review's remedy: controllable or stabilizable (default: the requirements, or else structural)",
    )
    _add_values(review)
    _add_design(review)


def _add_json(command: argparse.ArgumentParser) -> None:
    command.add_argument("--json", action="store_true", help="print the result as JSON")


def _add_requirements(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--requirements", metavar="FILE", help="a TOML file whose [requirements] and [parts] replace the model's own"
    )


def _add_values(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--param", action="append", default=[], metavar="NAME=VALUE", help="a symbol's value; repeat as needed"
    )
    command.add_argument(
        "--rtol", type=float, metavar="X", help="the relative accuracy of the entries, if typed with few digits"
    )
    command.add_argument(
        "--atol", type=float, metavar="X", help="their absolute accuracy, as after differences or printed decimals"
    )


def _add_report(command: argparse.ArgumentParser) -> None:
    command.add_argument("-o", "--output", metavar="REPORT", help="write the review to a .html, .md or .json file")


def _add_model(command: argparse.ArgumentParser, *, several: bool = False) -> None:
    """The model's file, and how to read it."""
    command.add_argument(
        "file",
        nargs="+" if several else None,
        metavar="FILE",
        help=".mat, .toml, .json, .npz, .xlsx, .fmu, .lin, matrices written out in .m, .mo, .py or .jl, "
        "or a file or folder of a .mtx or .csv set" + "; several are operating points" * several,
    )
    command.add_argument(
        "--names",
        action="append",
        default=[],
        metavar="ROLE=VAR,...",
        help="which variable is which matrix, as in A=Af,B=Bf,K=None; or which ss object, as in system=G.plant",
    )
    command.add_argument("--encoding", metavar="NAME", help="of a text file that is not UTF-8, such as cp1251 or gbk")
    command.add_argument("--tol", type=float, default=0, help="count entries up to this magnitude as zero (default: 0)")


def _add_design(command: argparse.ArgumentParser) -> None:
    """What a proposal may use. Most have no default here, since a model file may bring its own."""
    group = command.add_argument_group(
        "what may be built", "Repeat --fixed, --allow and --cost as needed. Each replaces the model's own setting."
    )
    group.add_argument("--into", choices=["AB", "A", "B"], help="the matrices that may change (default: AB)")
    group.add_argument("--fixed", action="append", metavar="EQ", help='an equation that takes no coupling; "" for none')
    group.add_argument("--allow", action="append", metavar="EQ:VAR", help="a permitted coupling; no other is then used")
    group.add_argument("--cost", action="append", metavar="EQ[:VAR]=PRICE", help="a price (default: 1; inf forbids)")
    group.add_argument("--time-limit", type=float, metavar="SECONDS", help="for the hard cases (default: 30)")
