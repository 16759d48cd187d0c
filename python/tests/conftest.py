"""scripts/test-python.sh installs the package and runs these tests."""

import os
import shutil
import signal
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pytest

# A shell has its background jobs ignore Ctrl-C, which some of these tests send.
signal.signal(signal.SIGINT, signal.default_int_handler)


def open_files() -> int:
    """Count the descriptors, except those of the fonts that matplotlib keeps open."""
    return sum(not os.path.realpath(f"/dev/fd/{name}").endswith(".ttf") for name in os.listdir("/dev/fd"))


@pytest.fixture(autouse=True)
def nothing_left_behind(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Iterator[None]:
    """Work in a copy of the examples, and fail a test that leaves a process, a descriptor or a temporary file."""
    temporary, work = tmp_path / "temporary", tmp_path / "work"
    temporary.mkdir()
    shutil.copytree(Path(__file__).parents[2] / "examples", work)
    monkeypatch.chdir(work)
    monkeypatch.setenv("TMPDIR", str(temporary))
    monkeypatch.setattr(tempfile, "tempdir", None)
    descriptors = open_files()
    yield
    assert not list(temporary.iterdir())
    assert open_files() == descriptors
    with pytest.raises(ChildProcessError):
        os.waitpid(-1, os.WNOHANG)
