"""Programs and working copies of the first edition still work."""

import inspect
import json
import os
import pickle
import re
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name

import ciw
import nbformat
import numpy as np
import pandas as pd
import pytest

import qlib
import qlib_logs
from qlib import moved

HERE = Path(__file__).parent
#: The chapters to which the two in the working copy link.
LINKED = "daily-cycles free-spaces least-loaded policy-tradeoff primer system-load three-phase"


def test_every_name_is_there_and_takes_the_arguments_that_it_took():
    entries = (HERE / "interface.txt").read_text(encoding="utf-8").splitlines()
    assert len(entries) > 700
    for entry in entries:
        name, bracket, arguments = entry.removesuffix(")").partition("(")
        found = resolve_name(name) if ":" in name else import_module(name)
        if not bracket:
            continue
        signature, (positional, _, keywords) = inspect.signature(found), arguments.partition("*")
        in_order = [word.rstrip("?") for word in positional.split()]
        assert list(signature.parameters)[: len(in_order)] == in_order, name
        signature.bind(*in_order, **{word.rstrip("?"): 0 for word in keywords.split()})
        signature.bind(**{word: 0 for word in arguments.split() if word[-1] not in "?*"})


@pytest.mark.parametrize("old", [*moved.MODULES, "qlib.publish.cli", "qlib.lot.capping"])
def test_an_old_path_gives_the_new_module_itself(old):
    module = import_module(old)
    assert module.__name__ != old and module is sys.modules[module.__name__]
    assert module.__spec__.name == module.__name__


def test_a_path_that_never_existed_is_still_missing():
    for name in ("qlib.publish.nothing", "qlib.lottery", "qlib.sessions.reader.more"):
        with pytest.raises(ModuleNotFoundError):
            import_module(name)


@pytest.mark.parametrize(
    "program",
    [
        "import qlib; qlib.lot.Period, qlib.simulation.engine.Layout, qlib.sessions.reader",
        "import qlib.publish.cli; qlib.publish.cli.main",
        "from qlib import *; read_sessions, check.exact",
        "from qlib.sessions import *; read_sessions, Report, LogWarning",
        "from qlib.simulation.level_node import LowestLevelNode",
    ],
)
def test_old_imports_work_in_a_fresh_interpreter(program):
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0


def test_a_program_reads_a_log_and_serves_it_with_a_node_of_its_own():
    from qlib.simulation.engine import Layout
    from qlib.simulation.infinite_server import InfiniteServerNode

    class Marking(InfiniteServerNode):
        def accept(self, job, completed=False):
            job.ticket = "here"
            super().accept(job, completed)

        def dismiss(self, job, *arguments):
            before = job.ticket
            super().dismiss(job, *arguments)
            tickets.append((before, job.ticket))

    class AtOnce(qlib.Policy):
        def layout(self, jobs):
            def node(number, simulation):
                return Marking(number, simulation, work=jobs.service, rate=np.ones(len(jobs)))

            return Layout([node], [ciw.routing.Leave()], [jobs.service])

    tickets = []
    log = pd.DataFrame({"Start": ["2024-05-13 07:30"], "Duration": ["8:30"], "kWh": [14.4]})
    assert qlib.simulate(qlib.read_sessions(log).jobs(7.2), AtOnce()).departure == [2]
    assert tickets == [("here", None)]
    assert pickle.loads(b"cqlib.sessions.report\nReport\n.") is qlib_logs.Report


def test_the_working_copy_builds_with_its_parameters_file(tmp_path):
    copy = shutil.copytree(HERE / "working-copy", tmp_path / "copy")
    with (copy / "_toc.yml").open("a", encoding="utf-8") as contents:
        for name in LINKED.split():
            cells = [nbformat.v4.new_markdown_cell(f"# {name}"), nbformat.v4.new_code_cell(RECORD)]
            nbformat.write(nbformat.v4.new_notebook(cells=cells), copy / f"notebooks/{name}.ipynb")
            contents.write(f"  - file: notebooks/{name}\n")
    (copy / "values.yml").write_text("your-own-lot:\n  max_sessions: 400\n", encoding="utf-8")

    command = [sys.executable, "-m", "qlib.publish", "build", "-f", "values.yml", "-p", "seed", "1"]
    alone = {name: value for name, value in os.environ.items() if not name.startswith("GITHUB_")}
    done = subprocess.run(command, cwd=copy, env=alone, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, "")

    site = copy / "_build" / "html"
    rows = json.loads((site / "checks.json").read_text(encoding="utf-8"))
    keys = {"chapter", "claim", "kind", "theory", "estimate", "low", "high", "passed"}
    assert all(keys <= set(row) and row["passed"] for row in rows)
    assert sum(row["chapter"] in ("your-own-lot", "add-a-policy") for row in rows) >= 8
    assert "busiest stretch" in (site / "notebooks/your-own-lot.html").read_text(encoding="utf-8")
    documented = re.findall(r'id="(qlib[\w.]+)"', (site / "book/api.html").read_text("utf-8"))
    assert {"qlib.read_sessions", "qlib.sessions.Report", "qlib.lot.Period"} <= set(documented)


#: A check as the first edition recorded one, with neither `engine` nor `tested`.
RECORD = """
row = dict(claim="a", kind="exact", theory=1, estimate=1, low=1, high=1, passed=True, note="")
display({"text/html": "<p>pass</p>"}, metadata={"qlib": {"check": row}}, raw=True)
"""
