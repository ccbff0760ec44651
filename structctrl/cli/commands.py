"""What each command does. None of them prints: each returns an `Answer`."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from .._result import Result
from .._text import printable
from ..errors import ModelError
from ..importers.files.load import load
from ..importers.files.purpose_tables import load_tables, with_tables
from ..importers.files.symbol_note import with_values_noted
from ..model.system import DescriptorSystem, data_of
from ..proposals.calls import place_actuators, place_sensors, propose_couplings
from ..proposals.parts.call import choose_parts
from ..proposals.result import Proposal, doubted, values_defeat
from ..report.design_review import Review, check_ending
from ..report.design_review import review as review_of
from ..requirements.call import verify as verification_of
from ..requirements.needs import Requirements
from ..structure.verdict import check_controllability, check_observability, mode_sentences, verdict_summary
from ..values.check import analysis_of, check_values
from ..values.text.wording import words_for
from . import exit_status, memory, options, value_lines
from .demo import DOOR, demo_plant, identical_rooms


class Answer(NamedTuple):
    """A command's outcome. Only one of its two forms is printed and either may be slow, so both are made on demand."""

    status: int
    text: Callable[[], str]
    json: Callable[[], Any]


def check(args: argparse.Namespace) -> Answer:
    system = _as_shown(_load_model(args), args)
    verdict = check_observability(system) if args.observability else check_controllability(system)

    asked_for_values = bool(args.values or args.param or args.rtol is not None or args.atol is not None)
    side = None
    if asked_for_values or (system.nstates <= value_lines.UNASKED_UP_TO and not args.json):
        values = check_values(system, **options.values(args))
        side = value_lines.side_of(values, outputs=args.observability)

    is_yes = bool(verdict)
    if args.values and side is not None:
        is_yes = analysis_of(side).numerically_controllable is True

    def text() -> str:
        lines = [str(verdict)]
        if args.modes and verdict.regular:  # An ill-posed model has no modes to count.
            lines.append(mode_sentences(verdict))
        if system.noutputs and not system.ninputs and not args.observability:
            lines.append("The model has outputs and no inputs: add --observability to see what they reveal.")
        elif side is not None:
            about_values, gap = value_lines.beside(lines[0], side, in_full=asked_for_values), [""] * asked_for_values
            # A doubt comes first, since it may undo all the rest.
            lines = [*about_values, *gap, *lines] if side.doubts else [*lines, *gap, *about_values]
        return "\n".join(lines)

    def json() -> dict[str, Any]:
        return verdict.to_dict() if side is None else verdict.to_dict() | {"values": side.to_dict()}

    return Answer(exit_status.DONE if is_yes else exit_status.ANSWER_IS_NO, text, json)


def propose(args: argparse.Namespace) -> Answer:
    system = _load_model(args)
    proposal = _proposal(system, args, args.goal)
    if args.save:
        _refuse_to_overwrite(args.save, args.file)
        proposal.apply(args.gain).save(args.save)

    def text() -> str:
        shown = _as_shown(system, args)  # The saved model keeps its symbols, and so the whole note on them.
        verdict = check_observability(shown) if args.sensors else check_controllability(shown)
        # The verdict prints the importer's notes, so the proposals leave them out.
        paragraphs = value_lines.proposal_paragraphs(
            proposal, lambda goal: _proposal(system, args, goal), sensors=args.sensors
        )
        paragraphs.insert(len(paragraphs) if doubted(proposal) else 0, str(verdict))  # A doubt comes first.
        if args.save:
            paragraphs.append(_saved(system, proposal, args))
        return "\n\n".join(paragraphs)

    return Answer(exit_status.DONE, text, proposal.to_dict)


def verify(args: argparse.Namespace) -> Answer:
    plants = _operating_points(args)
    result = verification_of(_as_plant(plants), **options.values(args))
    status = exit_status.DONE if result else exit_status.ANSWER_IS_NO
    return Answer(status, lambda: _with_notes(str(result), plants.values()), result.to_dict)


def choose(args: argparse.Namespace) -> Answer:
    plants = _operating_points(args)
    cost = options.part_costs(args, data_of(next(iter(plants.values()))))
    result = choose_parts(
        _as_plant(plants), cost=cost, budget=args.budget, time_limit=args.time_limit, **options.values(args)
    )
    return Answer(exit_status.DONE, lambda: _with_notes(str(result), plants.values()), result.to_dict)


def review(args: argparse.Namespace) -> Answer:
    if args.output:
        # A bad name is refused now, and not after minutes of work.
        check_ending(Path(args.output))
        _refuse_to_overwrite(args.output, args.file)
    tables = _tables(args)
    if "requirements" in tables and args.goal != "structural":
        raise ModelError("--goal and the [requirements] of --requirements both say what is asked: give one of them.")
    system = with_tables(_as_shown(_load_model(args), args), tables)
    design = options.design(args, data_of(system))
    if "parts" in data_of(system).design:
        design["cost"] = options.part_costs(args, data_of(system))
    result = review_of(system, goal=args.goal, **options.values(args), **design)
    last_line = _write_report(result, args.output) if args.output else "Add -o report.html to write the whole report."

    def text() -> str:
        return "\n".join([str(result), *map(printable, system.notes), last_line])

    return Answer(exit_status.DONE, text, result.to_dict)


def demo(args: argparse.Namespace) -> Answer:
    plant = demo_plant()
    before = check_controllability(plant)
    proposal = propose_couplings(plant)
    after = check_controllability(proposal.apply())

    rooms = identical_rooms()
    values = check_values(rooms)
    working = propose_couplings(rooms, goal="controllable")
    needs, parts = Requirements(steer=["east", "west"]), {"door": DOOR, "vent": "vent"}
    failing = verification_of(rooms, needs)
    selection = choose_parts(identical_rooms(with_vent=True), needs, parts, cost={"vent": 2})
    paragraphs = [
        "One pump fills two tanks through a splitter. Beside them, a mixer's shaft turns on a spring.",
        str(before),
        str(proposal),
        f"With these couplings in place:\n{verdict_summary(after).headline} {proposal.values.reason}",
        "Structure is not all. Next, one boiler heats two identical rooms.",
        f"{verdict_summary(check_controllability(rooms)).headline}\n{values}",
        str(working),
        f"With that in place:\n{working.values.reason}",
        "But nobody sells a coupling. Require that the two rooms can be steered apart:",
        str(failing),
        "Offer two real parts: a door between the rooms at a cost of 1, and a vent in the east room at 2.",
        str(selection),
    ]
    if args.output:
        paragraphs.append(_write_report(review_of(plant), args.output))

    def json() -> dict[str, Any]:
        identical_parts = {"values": values.to_dict(), "proposal": working.to_dict()}
        results: dict[str, Result] = {"before": before, "proposal": proposal, "after": after}
        results |= {"verification": failing, "selection": selection}
        return {key: result.to_dict() for key, result in results.items()} | {"identical_parts": identical_parts}

    return Answer(exit_status.DONE, lambda: "\n\n".join(paragraphs), json)


def _tables(args: argparse.Namespace) -> dict[str, Any]:
    return {} if args.requirements is None else load_tables(args.requirements, args.encoding)


def _operating_points(args: argparse.Namespace) -> dict[str, DescriptorSystem]:
    """Each is named after its file. All get the tables of --requirements, or else of whichever file has them."""
    tables = _tables(args)
    stems = [Path(file).stem for file in args.file]
    names = stems if len(set(stems)) == len(stems) else args.file
    plants = {name: _as_shown(_load_model(args, file), args) for name, file in zip(names, args.file, strict=True)}
    for key in ("requirements", "parts", "part_costs"):
        stored = [data.design[key] for data in map(data_of, plants.values()) if key in data.design]
        if key not in tables and stored:
            if any(table != stored[0] for table in stored):
                raise ModelError(
                    f"The files differ in their {key.replace('_', ' ')}: keep the table in one of them, "
                    "or give it with --requirements."
                )
            tables[key] = stored[0]
    return {name: with_tables(plant, tables) for name, plant in plants.items()}


def _as_plant(plants: dict[str, DescriptorSystem]) -> Any:
    """A single operating point needs no name."""
    return plants if len(plants) > 1 else next(iter(plants.values()))


def _with_notes(text: str, plants: Iterable[DescriptorSystem]) -> str:
    """What the importers assumed, below a result that does not tell it."""
    notes = dict.fromkeys(note for plant in plants for note in plant.notes)
    return "\n".join([text, *map(printable, notes)])


def _load_model(args: argparse.Namespace, file: str | None = None) -> DescriptorSystem:
    system = load(args.file if file is None else file, names=options.names(args), tol=args.tol, encoding=args.encoding)
    memory.reserve_for(data_of(system))
    return system


def _as_shown(system: DescriptorSystem, args: argparse.Namespace) -> DescriptorSystem:
    """The notes must not say that a name has no value if --param gives it one."""
    return with_values_noted(system, options.values(args)["params"]) if args.param else system


def _proposal(system: DescriptorSystem, args: argparse.Namespace, goal: str) -> Proposal:
    """Couplings, actuators or sensors, as the flags ask."""
    design = {"goal": goal, **options.values(args), **options.design(args, data_of(system))}
    if not args.actuators and not args.sensors:
        if args.shared:
            raise ModelError("--shared needs --actuators or --sensors.")
        return propose_couplings(system, **design)
    if args.into or args.allow:
        raise ModelError("--into and --allow apply to couplings: with --actuators or --sensors use --fixed and --cost.")
    place = place_sensors if args.sensors else place_actuators
    return place(system, dedicated=not args.shared, **design)


def _saved(system: DescriptorSystem, proposal: Proposal, args: argparse.Namespace) -> str:
    """Say that the model was written, and if so, that the very model in the file misses its goal."""
    line = f"Wrote the mended model to {printable(args.save)}."
    if proposal.goal == "structural" and system.nstates > value_lines.UNASKED_UP_TO:
        return line
    written = check_values(proposal.apply(args.gain), **options.values(args))
    side = value_lines.side_of(written, outputs=args.sensors)
    if side is None or not values_defeat(proposal, side):
        return line
    aim = words_for(analysis_of(side)).able if proposal.goal == "structural" else proposal.goal
    return f"{line} With its own values it is not {aim}: try --goal {aim}, without --gain."


def _write_report(result: Review, path: str) -> str:
    """Save the review, and return the line that says so."""
    result.save(path)
    return f"Wrote {printable(path)}."


def _refuse_to_overwrite(output: str, model: str) -> None:
    # Reviews and models can both be .json files, so the ending does not keep them apart.
    if Path(output).resolve() == Path(model).resolve():
        raise ModelError(f"{printable(output)} is the model itself: choose another name to write to.")
