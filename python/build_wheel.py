"""Builds a wheel that holds the package and the program.

pip calls this file as a build backend (PEP 517), and Go compiles the program.
scripts/package.sh has compiled it already, and runs:

    python3 python/build_wheel.py FOLDER OS/ARCH PROGRAM LICENSES

There is nothing for setuptools to do here, and without it pip needs no network.
"""

import base64
import hashlib
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

# The program is linked statically, so it runs with any C library. Go needs macOS 12.
PLATFORMS = {
    "linux/amd64": "manylinux_2_17_x86_64.musllinux_1_1_x86_64",
    "linux/arm64": "manylinux_2_17_aarch64.musllinux_1_1_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
    "windows/arm64": "win_arm64",
}

METADATA = """\
Metadata-Version: 2.1
Name: warmstart
Version: {version}
Summary: Warm-started message passing for y = Ax + w
License: MIT
Requires-Python: >=3.10
Requires-Dist: numpy>=1.22
"""


class UnsupportedOperation(Exception):
    """What PEP 517 has a backend raise when it makes no source archive."""


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    raise UnsupportedOperation("the git repository is the source; build a wheel from it")


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    """Compile the program for this machine, and return the wheel's name."""
    if not shutil.which("go"):
        sys.exit("Building warmstart needs Go, which is not on PATH. Install Go, or install a wheel, which needs none.")
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder, "warmstart.exe" if sys.platform == "win32" else "warmstart")
        command = ["go", "build", "-buildvcs=true", "-trimpath", "-ldflags=-s -w", "-o", str(program), "./experiments"]
        subprocess.run(command, cwd=ROOT, env={**os.environ, "CGO_ENABLED": "0"}, check=True)
        platform = PLATFORMS.get(_output("go", "env", "GOOS", "GOARCH").replace("\n", "/"))
        return _write(Path(wheel_directory), platform or re.sub(r"\W", "_", sysconfig.get_platform()), program)


def _output(*command: str) -> str:
    return subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True).stdout.strip()


def _version() -> str:
    """Return 1.2.0 at the tag v1.2.0, 1.2.0+3.gabcdef0 after it, and 0+abcdef0 before any."""
    if not (ROOT / ".git").exists():
        return "0"
    described = _output("git", "describe", "--tags", "--always", "--match", "v[0-9]*")
    release = re.match(r"v(\d+(?:\.\d+)*)", described)
    local = ".".join(re.findall("[0-9a-z]+", described[release.end() if release else 0 :].lower()))
    return f"{release[1] if release else 0}+{local}".rstrip("+")


def _write(folder: Path, platform: str, program: Path, licenses: Path | None = None) -> str:
    version = _version()
    info = f"warmstart-{version}.dist-info"
    sources = sorted((ROOT / "python" / "warmstart").glob("*.py"))
    files = {f"warmstart/{path.name}": path.read_bytes() for path in sources}
    files["warmstart/py.typed"] = b""
    files[f"warmstart/bin/{program.name}"] = program.read_bytes()
    files[f"{info}/licenses/LICENSE"] = (ROOT / "LICENSE").read_bytes()
    if licenses:
        for path in sorted(filter(Path.is_file, licenses.rglob("*"))):
            files[f"{info}/licenses/{path.relative_to(licenses).as_posix()}"] = path.read_bytes()
    tags = "".join(f"Tag: py3-none-{tag}\n" for tag in platform.split("."))
    files[f"{info}/WHEEL"] = f"Wheel-Version: 1.0\nGenerator: warmstart\nRoot-Is-Purelib: false\n{tags}".encode()
    files[f"{info}/METADATA"] = METADATA.format(version=version).encode()
    files[f"{info}/entry_points.txt"] = b"[console_scripts]\nwarmstart = warmstart._program:main\n"
    record = ""
    for name, data in files.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("=")
        record += f"{name},sha256={digest},{len(data)}\n"
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()

    wheel = f"warmstart-{version}-py3-none-{platform}.whl"
    with zipfile.ZipFile(folder / wheel, "w") as archive:
        for name, data in files.items():
            member = zipfile.ZipInfo(name)
            member.external_attr = (0o100755 if name.startswith("warmstart/bin/") else 0o100644) << 16
            archive.writestr(member, data, zipfile.ZIP_DEFLATED)
    return wheel


if __name__ == "__main__":
    destination, target, built, terms = sys.argv[1:]
    if target in PLATFORMS:
        print(_write(Path(destination), PLATFORMS[target], Path(built), Path(terms)))
