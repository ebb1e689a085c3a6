"""A cross-check is evidence only if theory and simulation share no code."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import qlib

#: What both sides may use: the description of the jobs, and plumbing.
COMMON = {
    "jobs",
    "laws",
    "marginals",
    "traffic",
    "series",
    "validation",
    "memory",
    "progress",
    "moved",
}


def imports(package):
    for path in (Path(qlib.__file__).parent / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("package", ["theory", "simulation"])
def test_neither_side_imports_the_other(package):
    used = {name.split(".")[1] for name in imports(package) if name.startswith("qlib.")}
    assert used
    assert used <= COMMON | {package}


def test_theory_does_not_import_ciw():
    assert "ciw" not in {name.split(".")[0] for name in imports("theory")}


@pytest.mark.parametrize(("one", "other"), [("ciw", "fast"), ("fast", "ciw")])
def test_neither_engine_imports_the_other(one, other):
    used = set(imports(f"simulation/{one}_engine"))
    assert any(name.startswith(f"qlib.simulation.{one}_engine") for name in used)
    assert not any(f"{other}_engine" in name for name in used)


def test_subpackages_can_be_named_after_a_bare_import():
    program = "import qlib; qlib.plots.show; qlib.theory.sharing.power_variance; qlib.lot.Period"
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
    assert not hasattr(qlib, "nothing")
    assert not hasattr(qlib.theory, "nothing")
