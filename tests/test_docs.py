"""Run every code block of the manual, and the examples.

A `text` block must be part of the output of the block before it. A block with a file name after its
language is written to that file.
"""

import inspect
import re
import runpy
import shlex
import shutil

import matplotlib
import pytest
from conftest import ROOT

import structctrl as sc
from structctrl.cli import main

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_manual_runs_and_its_links_hold(page, tmp_path, monkeypatch, capsys):
    matplotlib.use("agg")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    text, namespace, output = page.read_text(encoding="utf-8"), {}, ""
    for language, name, code in re.findall(r"^```(\w+) ?(\S*)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        if name:
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(code, encoding="utf-8")
        elif language == "python":
            exec(compile(code, page.name, "exec"), namespace)  # noqa: S102
            output = capsys.readouterr().out
        elif language == "text":
            assert code.strip() in output
        else:
            for line in code.splitlines():
                if line.startswith("pip "):  # These install and test; CI runs them as they stand.
                    assert line in (ROOT / ".ci" / "run").read_text()
                else:
                    assert main(shlex.split(line.removeprefix("structctrl "))) == 0
    assert all((page.parent / target).exists() for target in re.findall(r"\]\(([^)]+)\)", text))


@pytest.mark.parametrize("example", sorted((ROOT / "examples").glob("*.py")), ids=lambda path: path.name)
def test_examples_run(example, capsys):
    runpy.run_path(str(example), run_name="__main__")
    assert capsys.readouterr().out


@pytest.mark.parametrize("module", [sc, sc.dmi])
def test_every_public_name_has_an_example(module):
    assert [
        name for name in module.__all__ if name[0] != "_" and ">>>" not in inspect.getdoc(getattr(module, name))
    ] == []
