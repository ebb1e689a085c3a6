"""The order in which `make test` looks for a browser. Nothing is installed here."""

import pytest
from publish import chromium


@pytest.mark.parametrize(
    ("works_after", "user", "ci", "commands", "status"),
    [
        (0, 0, "true", [], 0),
        (2, 0, "true", ["update", "install"], 0),
        (3, 0, "true", ["update", "install", "playwright"], 0),
        (3, 1000, "", ["playwright"], 0),
        (3, 1000, "true", ["playwright"], 1),
    ],
)
def test_each_way_is_tried_in_turn(monkeypatch, capsys, works_after, user, ci, commands, status):
    ran = []
    monkeypatch.setenv("CI", ci)
    monkeypatch.setattr(chromium.os, "geteuid", lambda: user)
    monkeypatch.setattr(chromium.shutil, "which", lambda name: name)
    monkeypatch.setattr(chromium, "run", ran.append)
    monkeypatch.setattr(chromium, "available", lambda: len(ran) >= works_after)
    assert chromium.main() == status
    assert [c[1] if c[0] == "apt-get" else c[2] for c in ran] == commands
    assert (chromium.MISSING in capsys.readouterr().err) == (len(ran) < works_after)
