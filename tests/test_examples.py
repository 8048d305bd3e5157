"""Every example runs: problem files pass, misprints are caught, scripts and notebooks execute."""

import ast
import contextlib
import json
import runpy
import shutil
import tomllib
from pathlib import Path

import pytest

import symctl as sc
from symctl.checking.claims import claim_kinds

EXAMPLES = Path(__file__).parent.parent / "examples"
FILES = sorted(EXAMPLES.rglob("*.toml"))
NOTEBOOKS = sorted(EXAMPLES.rglob("*.ipynb"))


def each(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda x: x.relative_to(EXAMPLES).as_posix())


def is_misprint(path):
    return "misprints" in path.relative_to(EXAMPLES).parts


@each([path for path in FILES if not is_misprint(path)])
def test_a_worked_example_passes(path):
    outcome = sc.check(path)
    assert outcome.passed, str(outcome)
    assert outcome.title in sc.text(outcome, steps=False).replace("\n  ", " ")


@each(list(filter(is_misprint, FILES)))
def test_a_misprint_is_caught(path):
    outcome = sc.check(path)
    assert "wrong" in [claim.verdict for claim in outcome.claims], str(outcome)
    assert not outcome.passed
    assert "WRONG" in str(outcome)


def test_every_kind_of_claim_has_an_example():
    used = {key for path in FILES for key in tomllib.loads(path.read_text("utf-8"))["claims"]}
    assert set(claim_kinds()) - used == set()


@pytest.fixture
def copy(tmp_path):
    """Examples may write files, so they run in a copy."""
    return shutil.copytree(EXAMPLES, tmp_path / "examples")


@each(sorted(EXAMPLES.rglob("*.py")))
def test_a_script_runs(path, copy, capsys):
    with contextlib.chdir(copy.parent):
        runpy.run_path(str(copy / path.relative_to(EXAMPLES)), run_name="__main__")
    assert capsys.readouterr().out


def run_cell(source, names):
    """Execute a cell, and display its last expression as Jupyter would."""
    module = ast.parse(source)
    last = module.body.pop() if isinstance(module.body[-1], ast.Expr) else None
    exec(compile(module, "<cell>", "exec"), names)
    if last is not None:
        value = eval(compile(ast.Expression(last.value), "<cell>", "eval"), names)
        assert getattr(value, "_repr_latex_", value.__repr__)()


def test_there_is_a_notebook_for_each_use():
    assert {"check-a-textbook", "write-a-derivation", "cross-check-a-tool"} <= {
        x.stem for x in NOTEBOOKS
    }


@each(NOTEBOOKS)
def test_a_notebook_runs(path, copy):
    cells = json.loads(path.read_text("utf-8"))["cells"]
    sources = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    assert sources
    names = {}
    with contextlib.chdir(copy / path.parent.relative_to(EXAMPLES)):
        for source in sources:
            run_cell(source, names)
