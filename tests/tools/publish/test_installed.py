"""The package installed away from the checkout, from a wheel and from a git URL."""

import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest
from publish.small_book import ROOT, write_book

from qlib_publish.book import SOURCES, Book

PROJECT = (*SOURCES, "qlib", "tools", "pyproject.toml", "README.md", "LICENSE", "CITATION.cff")


def call(*command, cwd):
    result = subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def from_wheel(project):
    # With no --wheel, this builds the wheel from the source distribution, and so tests both.
    call(sys.executable, "-m", "build", "--no-isolation", cwd=project)
    return next((project / "dist").glob("*.whl"))


def from_git(project):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    git = ("git", "-c", "user.name=Test", "-c", "user.email=test@example.invalid")
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Test"]):
        call(*git, *step, cwd=project)
    return f"git+{project.as_uri()}"


@pytest.fixture(scope="module", params=[from_wheel, from_git])
def command(request, tmp_path_factory):
    """The `qlib` command of a new environment, which borrows only this one's dependencies."""
    project, environment = tmp_path_factory.mktemp("project"), tmp_path_factory.mktemp("venv")
    for name in PROJECT:
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, project / name, ignore=shutil.ignore_patterns("*.pyc"))
        else:
            shutil.copy(ROOT / name, project)
    requirement = request.param(project)
    venv.create(environment, symlinks=True)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": environment}))
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    python = environment / "bin" / "python"
    offline = ("--no-index", "--no-deps", "--no-build-isolation", "--ignore-installed")
    call(python, "-m", "pip", "install", *offline, requirement, cwd=environment)
    shutil.rmtree(project)
    for name in ("qlib", "qlib_logs", "qlib_publish"):
        found = call(python, "-c", f"import {name}; print({name}.__file__)", cwd=environment)
        assert found.startswith(str(packages))
    return environment / "bin" / "qlib"


def test_init_writes_the_whole_book(command, tmp_path):
    call(command, "init", "copy", cwd=tmp_path)
    original, copy = Book(ROOT), Book.at(tmp_path / "copy")
    assert copy.chapters == original.chapters
    for chapter in original.chapters:
        assert copy.notebook(chapter) == original.notebook(chapter)
    for path in (ROOT / "_config.yml", *(ROOT / "book").rglob("*")):
        if path.is_file() and ".ipynb_checkpoints" not in path.parts:
            assert (copy.root / path.relative_to(ROOT)).read_bytes() == path.read_bytes()


def test_build_writes_a_site(command, tmp_path):
    assert "2 checks passed" in call(command, "build", cwd=write_book(tmp_path))
    assert (tmp_path / "_build" / "html" / "_static" / "interactive.js").exists()


@pytest.mark.parametrize("command", [from_wheel], indirect=True)
def test_run_needs_no_book(command, tmp_path):
    call(command, "run", "real-parking-lot", "-p", "seed", "1", cwd=tmp_path)
    page = (tmp_path / "real-parking-lot-run.html").read_text(encoding="utf-8")
    assert 'id="figure-b27"' in page
