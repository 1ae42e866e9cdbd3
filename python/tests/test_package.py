import re
import shutil
import sys
from importlib import metadata
from pathlib import Path

import pytest

import lssgis


def test_the_wheel_is_whole(command):
    package = Path(lssgis.__file__).parent
    assert (package / "py.typed").exists() and (package / "_engine.pyi").exists()
    assert "cp310-abi3" in metadata.distribution("lssgis").read_text("WHEEL")
    assert not Path(sys.executable).with_name("lssgis").read_bytes().startswith(b"#!")
    assert command("--version").split()[1].decode() == metadata.version("lssgis")


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_manuals_examples_run(root, page, tmp_path, monkeypatch, capsys):
    """A `text` block is what the `python` block before it prints."""
    monkeypatch.chdir(shutil.copytree(root / "fixtures", tmp_path / "fixtures"))
    blocks = re.findall(r"^```(python|text)\n(.*?)^```", (root / page).read_text(), re.MULTILINE | re.DOTALL)
    assert blocks
    names = {}
    for language, block in blocks:
        if language == "python":
            capsys.readouterr()
            exec(block, names)
        else:
            assert capsys.readouterr().out == block
