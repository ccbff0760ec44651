"""Matrices written out as text: OpenModelica's linearized model in its four languages, and MATLAB scripts.

A variable has a value only if it is assigned once, outside every condition and loop, and in plain numbers. Any other
is `Unreadable`, which is an error only if the model needs it. MATLAB passes copies, so a statement that merely uses a
matrix is passed over. In the other languages it might change the matrix, so all but OpenModelica's lines are refused.
"""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from ...errors import ModelError
from ...model.system import DescriptorSystem
from .assembly import assemble
from .contents import Contents, Unreadable
from .roles import Names, assign_roles
from .statements import Statement, arguments, plain_value, statements
from .tables.cells import NUMBER
from .text import PLAIN_PUNCTUATION, read_text

_REMEDIES = {
    "m": "Run it, and save the matrices that the model has: save plant.mat A B C D (and any E or Ts).",
    "mo": "Linearize the model and load the result, or export it as an FMI unit.",
    "py": 'Run it, and pass the matrices to structctrl, or save them: numpy.savez("plant.npz", A=A, B=B, C=C, D=D).',
    "jl": 'Run it, and save each matrix: using DelimitedFiles; writedlm("A.csv", A), and so on.',
}
_NAME = r"[^\W\d][\w.]*+"
_ASSIGNMENT = re.compile(rf"(?P<name>{_NAME})\s*=(?!=)\s*(?P<value>.*)", re.DOTALL)

# OpenModelica's lines.
_BEFORE_A_STATEMENT = re.compile(r"\A(?:model\s+\w+\s+)?(?:equation\s+|local\s+|parameter\s+(?:Real|Integer)\s+)?")
_DECLARED_SIZE = re.compile(r"\A(\w+)\[[\w\s,:]*\]")
_MODELICA_LABEL = re.compile(r"Real\s+('?)([xuyz])_(?P<label>.+)\1\s*=\s*(?P<vector>\2)\[(?P<number>\d{1,9})\]")
_LABEL_LISTS = {"x": "stateVars", "u": "inputVars", "y": "outputVars"}
_FRAME = re.compile(  # Without its spaces.
    r"(def|function)\w+\(\):?|(return)?\([\w,]*\)|end\w*|within[\w.]*"
    r"|(input|output)?Real\w+\[\w+\](\(start=\w+\))?|der\(x\)=A\*x\+B\*u|y=C\*x\+D\*u|z=Cz\*x\+Dz\*u"
)
_STOP_TIME = re.compile(r"\bTs *= *[^\s;]+;? *[%#] *stop time|outputVars\] = linearized_model\(")

# MATLAB's statements, as outlines.
_OPENS_A_BLOCK = re.compile(r"(?<![\w.])(?:if|for|parfor|while|switch|try|function)\b")
_ENDS_A_BLOCK = re.compile(r"(?<![\w.])end(?:if|for|parfor|while|switch|_try_catch|function)?\b")
_TARGETS = re.compile(rf"(?<![\w.])({_NAME}|\[[^\[\]]*+\])\s*+(?:[-+*/\\^|&.]*+=(?!=)|\+\+|--)|\A(?:\+\+|--|syms )(.+)")
_SETS_ANY_VARIABLE = re.compile(r"(?<![\w.])(?:load|eval|evalc|evalin|assignin|run|source)\b(?!\s*=)")
# Any other word that stands alone may be the name of a script.
_HARMLESS_WORDS = re.compile(
    "end.*|else|otherwise|try|catch|return|break|continue|ans|clear|clearvars|clc|clf|cla|close|format|whos?|tic|toc"
    "|figure|grid|hold|box|legend|drawnow|shg|pause|[sz]grid|disp|plot3?|subplot|title|[xyz]label|[xyz]lim|axis"
)
# What these return is no matrix of a plant, though it is often called K, E or C.
_DESIGN_RESULT = re.compile(r"[^=]*=\s*-?(d?lq[rei][dy2]?|place|acker|kalman|eig|pole|ctrb|obsv|i?[cd]are|tf|pid)\(")


def load_script(path: Path, language: str, names: Names | None, tol: float) -> DescriptorSystem:
    notes: list[str] = []
    text = read_text(path, notes).translate(PLAIN_PUNCTUATION)
    script = _Script(language)
    all_statements = list(statements(text, language))
    if language == "m":
        script.follow_matlab(all_statements)
    else:
        script.follow_openmodelica(all_statements)
    variables = script.plain | script.not_plain
    if not variables:
        raise ModelError(f"No matrix is written out in this file. {_REMEDIES[language]}")
    if "stateVars" in variables:
        variables.pop("m", None)  # It counts the inputs, and is no mass.
    notes += script.notes.values()

    contents = Contents(variables)
    roles = assign_roles(contents, names, strict=False)
    if "dt" not in roles.given and "A" in roles.taken:
        is_generated = _STOP_TIME.search(text)
        step = "0" if is_generated else _time_step(all_statements, roles.taken["A"])
        if step == "0":
            roles.given["dt"] = None
            why = "it is the stop time" if is_generated else "the script treats the model as continuous"
            notes += [f"Ts was not taken for the time step: {why}."] * ("Ts" in variables)
        elif step:
            roles.given["dt"] = step
            variables.setdefault(step, plain_value(step, language, {}) if NUMBER.fullmatch(step) else "computed")
    return assemble(contents, roles, path.name, notes, tol, name=path.stem)


def _time_step(all_statements: list[Statement], A_name: str) -> str | None:
    """The step that the script gives to ss beside A. It is "0" if A is continuous, and None if nothing tells."""
    code = "\n".join(statement.text for statement in all_statements)
    call = re.search(rf"\b(d?ss)\s*\((?=\s*{re.escape(A_name)}\s*,)", code)
    if not call:
        return "0" if A_name == "A" and re.search(r"\b(c2d|expm)\(", code) else None
    # The step follows the matrices, or stands among the options: 'Ts', 0.1 or Ts=0.1.
    rest = ",".join(arguments(code[call.end() :])[5 if call[1] == "dss" else 4 :])
    step = re.match(r"""([^'"=,]+)(?:,|$)""", rest) or re.search(r"""(?:['"]Ts['"],|\bTs\s*=\s*)([^,]+)""", rest)
    return step[1] if step else "0"


class _Script:
    """The variables as they are after the statements so far."""

    def __init__(self, language: str) -> None:
        self.language = language
        self.plain: dict[str, Any] = {}
        self.not_plain: dict[str, Unreadable] = {}
        self.notes: dict[str, str] = {}
        self._structs: set[str] = set()

    def follow_openmodelica(self, all_statements: list[Statement]) -> None:
        labels: dict[str, dict[int, str]] = {}
        for line, text, _ in all_statements:
            text = _BEFORE_A_STATEMENT.sub("", text)
            if _FRAME.fullmatch("".join(text.split())):
                continue
            if self.language == "mo" and (alias := _MODELICA_LABEL.fullmatch(text)):
                labels.setdefault(alias["vector"], {})[int(alias["number"])] = alias["label"].replace("\\'", "'")
            elif found := _ASSIGNMENT.fullmatch(_DECLARED_SIZE.sub(r"\1", text) if self.language == "mo" else text):
                self.assign(found["name"], found["value"], line)
            else:
                cause = f"Line {line} is no part of a linearized model as OpenModelica writes it, and nothing is run"
                raise ModelError(f"{cause}. {_REMEDIES[self.language]}")
        for vector, name in _LABEL_LISTS.items():
            if vector in labels:
                self.plain[name] = [label for _, label in sorted(labels[vector].items())]

    def follow_matlab(self, all_statements: list[Statement]) -> None:
        depth = 0
        for number, (line, text, outline) in enumerate(all_statements):
            if text == "return" and not depth:
                return
            if re.match(r"function\b", text):
                depth += number > 0  # A function that the file starts with is the script.
                continue
            depth += len(_OPENS_A_BLOCK.findall(outline))
            targets = [
                name.rstrip(".") for found in _TARGETS.findall(outline) for name in re.findall(_NAME, "".join(found))
            ]
            assignment = _ASSIGNMENT.fullmatch(text)
            if _DESIGN_RESULT.match(text) and not any(map(self._is_set, targets)):
                for name in sorted(set(targets) & set("KECD")):
                    self.notes.setdefault(name, f"{name} was left out: line {line} computes it.")
            elif assignment and len(targets) == 1 and not depth:
                self.assign(assignment["name"], assignment["value"], line)
            else:
                for name in targets:
                    self._give_up(name, f"Line {line} {'changes' if self._is_set(name) else 'computes'} {name}")
            is_other_script = text.isidentifier() and not self._is_set(text) and not _HARMLESS_WORDS.fullmatch(text)
            if is_other_script or (not assignment and _SETS_ANY_VARIABLE.search(outline)):
                for name in list(self.plain):
                    self._give_up(name, f"Line {line} may change {name}")
            depth = max(0, depth - len(_ENDS_A_BLOCK.findall(outline)))

    def assign(self, name: str, text: str, line: int) -> None:
        if self._is_set(name):
            self._give_up(name, f"Line {line} changes {name}")
            return
        try:
            value = plain_value(text, self.language, self.plain)
        except ModelError as error:
            self.not_plain[name] = Unreadable(f"Line {line} is no matrix {name}: {error}.")
            return
        if value is None:
            self._give_up(name, f"Line {line} gives {name} by more than plain numbers")
        else:
            self.plain[name] = value
            self._structs.update(name[: dot.start()] for dot in re.finditer(r"\.", name))

    def _is_set(self, name: str) -> bool:
        return name in self.plain or name in self.not_plain or name in self._structs

    def _give_up(self, name: str, cause: str) -> None:
        """The first cause stays. A struct takes its fields with it."""
        fields = [field for field in self.plain if field.startswith(f"{name}.")] if name in self._structs else []
        for lost in (name, *fields):
            self.plain.pop(lost, None)
            message = f"{cause}, and a script is read, never run. {_REMEDIES[self.language]}"
            self.not_plain.setdefault(lost, Unreadable(message, "computed"))
