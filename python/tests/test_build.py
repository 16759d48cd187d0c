import importlib.util
import os
import struct
import subprocess
from pathlib import Path

import pytest
from packaging.version import Version

spec = importlib.util.spec_from_file_location("build_backend", Path(__file__).parents[1] / "build_backend.py")
backend = importlib.util.module_from_spec(spec)
spec.loader.exec_module(backend)


def test_versions_sort_as_their_tags_do() -> None:
    ascending = {
        "abcdef0": "0+abcdef0",
        "v1.2.0-preview.2": "1.2.0.dev0+preview.2",
        "v1.2.0-alpha": "1.2.0a0",
        "v1.2.0-beta.2": "1.2.0b2",
        "v1.2.0-rc.1": "1.2.0rc1",
        "v1.2.0-rc.1-3-gabcdef0": "1.2.0rc1+3.gabcdef0",
        "v1.2.0": "1.2.0",
        "v1.2.0-3-gabcdef0": "1.2.0+3.gabcdef0",
    }
    versions = [backend.version_of(described) for described in ascending]
    assert versions == list(ascending.values()) == sorted(versions, key=Version)


@pytest.mark.parametrize(("major", "minor", "tag"), [(12, 0, "12_0"), (14, 0, "14_0"), (13, 3, "14_0")])
def test_the_macos_tag_is_that_of_the_program(major: int, minor: int, tag: str) -> None:
    Path("empty.go").write_text("package main\nfunc main() {}\n")
    subprocess.run(["go", "build", "empty.go"], env={**os.environ, "GOOS": "darwin", "GOARCH": "arm64"}, check=True)
    program = bytearray(Path("empty").read_bytes())
    oldest = program.index(struct.pack("<3I", 0x32, 24, 1)) + 12  # LC_BUILD_VERSION, its size, and macOS
    struct.pack_into("<2BH", program, oldest, 0, minor, major)
    Path("empty").write_bytes(program)
    assert backend.platform_tag("darwin/arm64", Path("empty")) == f"macosx_{tag}_arm64"
