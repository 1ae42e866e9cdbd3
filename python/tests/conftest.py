"""These tests run against the installed wheel, and not against the sources beside them."""

import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(autouse=True)
def in_fixtures(monkeypatch):
    monkeypatch.chdir(ROOT / "fixtures")


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def command():
    """Runs the wheel's own command, and gives what it printed."""
    binary = Path(sys.executable).with_name("lssgis")
    return lambda *words: subprocess.check_output([binary, *words])


@pytest.fixture
def fresh_python(tmp_path):
    """Runs a script in a new interpreter, which must end well and print no traceback."""

    def run(script):
        words = [sys.executable, "-c", textwrap.dedent(script)]
        done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, timeout=120)
        assert (done.returncode, done.stderr) == (0, "")

    return run
