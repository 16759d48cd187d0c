"""Builds the package for pip, uv and the like (PEP 517 and PEP 660), from [project] in pyproject.toml.

A wheel holds the package and the program, which Go compiles. scripts/package.sh has compiled it already, and runs:

    python3 python/build_backend.py FOLDER OS/ARCH PROGRAM LICENSES

There is little for setuptools to do here, and without it a build needs no package index.
"""

import base64
import email
import hashlib
import io
import os
import re
import shutil
import struct
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import zipfile
from pathlib import Path

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

ROOT = Path(__file__).resolve().parent.parent
PACKAGE = ROOT / "python" / "warmstart"
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]

# What a source archive holds.
SOURCES = "*.go go.mod go.sum *.toml LICENSE README.md algos denoisers experiments internal linop python stats".split()

# The program is linked statically, so it runs with any C library.
PLATFORMS = {
    "linux/amd64": "manylinux_2_17_x86_64.musllinux_1_1_x86_64",
    "linux/arm64": "manylinux_2_17_aarch64.musllinux_1_1_aarch64",
    "darwin/amd64": "macosx_{macos}_x86_64",
    "darwin/arm64": "macosx_{macos}_arm64",
    "windows/amd64": "win_amd64",
    "windows/arm64": "win_arm64",
}


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    with tempfile.TemporaryDirectory() as folder:
        program, platform = _compile(Path(folder))
        return _write_wheel(Path(wheel_directory), platform, _package_files(program))


def build_editable(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    """Compile the program into the source tree, and return a wheel that only points there."""
    _, platform = _compile(PACKAGE / "bin")
    return _write_wheel(Path(wheel_directory), platform, {"warmstart.pth": os.fsencode(PACKAGE.parent) + b"\n"})


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    def source_only(member: tarfile.TarInfo) -> tarfile.TarInfo | None:
        member.uid, member.gid, member.uname, member.gname = 0, 0, "", ""
        return None if Path(member.name).name in ("bin", "__pycache__") else member

    name, metadata = f"warmstart-{_version()}", _metadata()
    with tarfile.open(Path(sdist_directory, f"{name}.tar.gz"), "w:gz") as archive:
        for path in sorted(path for pattern in SOURCES for path in ROOT.glob(pattern)):
            archive.add(path, f"{name}/{path.name}", filter=source_only)
        member = tarfile.TarInfo(f"{name}/PKG-INFO")
        member.size = len(metadata)
        archive.addfile(member, io.BytesIO(metadata))
    return f"{name}.tar.gz"


def _compile(folder: Path) -> tuple[Path, str]:
    """Return the program for this machine, and its platform's tag."""
    if not shutil.which("go"):
        sys.exit("Building warmstart needs Go, which is not on PATH. Install Go, or install a wheel, which needs none.")
    program = folder / ("warmstart.exe" if sys.platform == "win32" else "warmstart")
    stamp = f"-buildvcs={(ROOT / '.git').exists()}"  # An unpacked archive may lie inside another repository.
    command = ["go", "build", stamp.lower(), "-trimpath", "-ldflags=-s -w", "-o", str(program), "./experiments"]
    subprocess.run(command, cwd=ROOT, env={**os.environ, "CGO_ENABLED": "0"}, check=True)
    target = _output("go", "env", "GOOS", "GOARCH").replace("\n", "/")
    return program, platform_tag(target, program) or re.sub(r"\W", "_", sysconfig.get_platform())


def _output(*command: str) -> str:
    return subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True).stdout.strip()


def platform_tag(target: str, program: Path) -> str | None:
    """Return the tag for a program that Go built for OS/ARCH, or None if wheels have no name for that."""
    if target.startswith("darwin/"):
        return PLATFORMS[target].format(macos=_oldest_macos(program.read_bytes()))
    return PLATFORMS.get(target)


def _oldest_macos(program: bytes) -> str:
    """Read the version that a Mach-O file needs. A tag names only major versions, so it is rounded up."""
    build_version, at = 0x32, 32  # the load command that holds it, and the place of the first command
    while True:
        command, size, _, oldest = struct.unpack_from("<4I", program, at)
        if command == build_version:
            return f"{(oldest + 0xFFFF) >> 16}_0"
        at += size


def _version() -> str:
    if (ROOT / ".git").exists():
        return version_of(_output("git", "describe", "--tags", "--always", "--match", "v[0-9]*"))
    if (ROOT / "PKG-INFO").exists():
        return str(email.message_from_bytes((ROOT / "PKG-INFO").read_bytes())["Version"])
    return "0"


def version_of(described: str) -> str:
    """Turn what `git describe` prints into a version that sorts as its tag does (PEP 440).

    v1.2.0 gives 1.2.0, v1.2.0-rc.1 gives 1.2.0rc1, and three commits later it is 1.2.0rc1+3.gabcdef0.
    """
    tag = re.fullmatch(r"v(\d+(?:\.\d+)*)(.*?)(?:-(\d+)-(g[0-9a-f]+))?", described.lower())
    if not tag:
        return f"0+{described}"
    release, label, *local = tag.groups("")
    if stage := re.fullmatch(r"-?(alpha|beta|rc|a|b)[-.]?(\d*)", label):
        release += {"alpha": "a", "beta": "b"}.get(stage[1], stage[1]) + str(int(stage[2] or 0))
    elif label:  # any other pre-release
        release, local = release + ".dev0", re.findall("[0-9a-z]+", label) + local
    return f"{release}+{'.'.join(filter(None, local))}".rstrip("+")


def _metadata() -> bytes:
    lines = [
        "Metadata-Version: 2.4",
        f"Name: {PROJECT['name']}",
        f"Version: {_version()}",
        f"Summary: {PROJECT['description']}",
        f"License-Expression: {PROJECT['license']}",
        f"Requires-Python: {PROJECT['requires-python']}",
        *(f"Requires-Dist: {requirement}" for requirement in PROJECT["dependencies"]),
    ]
    return "\n".join([*lines, ""]).encode()


def _package_files(program: Path) -> dict[str, bytes]:
    files = {f"warmstart/{path.name}": path.read_bytes() for path in sorted(PACKAGE.glob("*.py"))}
    return {**files, "warmstart/py.typed": b"", f"warmstart/bin/{program.name}": program.read_bytes()}


def _write_wheel(folder: Path, platform: str, files: dict[str, bytes], licenses: Path | None = None) -> str:
    name = f"warmstart-{_version()}"
    info = f"{name}.dist-info"
    files[f"{info}/licenses/LICENSE"] = (ROOT / "LICENSE").read_bytes()
    if licenses:
        for path in sorted(filter(Path.is_file, licenses.rglob("*"))):
            files[f"{info}/licenses/{path.relative_to(licenses).as_posix()}"] = path.read_bytes()
    tags = "".join(f"Tag: py3-none-{tag}\n" for tag in platform.split("."))
    files[f"{info}/WHEEL"] = f"Wheel-Version: 1.0\nGenerator: warmstart\nRoot-Is-Purelib: false\n{tags}".encode()
    files[f"{info}/METADATA"] = _metadata()
    scripts = "".join(f"{script} = {function}\n" for script, function in PROJECT["scripts"].items())
    files[f"{info}/entry_points.txt"] = f"[console_scripts]\n{scripts}".encode()
    record = ""
    for path_in_wheel, data in files.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("=")
        record += f"{path_in_wheel},sha256={digest},{len(data)}\n"
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()

    wheel = f"{name}-py3-none-{platform}.whl"
    with zipfile.ZipFile(folder / wheel, "w") as archive:
        for path_in_wheel, data in files.items():
            member = zipfile.ZipInfo(path_in_wheel)
            member.external_attr = (0o100755 if path_in_wheel.startswith("warmstart/bin/") else 0o100644) << 16
            archive.writestr(member, data, zipfile.ZIP_DEFLATED)
    return wheel


if __name__ == "__main__":
    destination, target, built, terms = sys.argv[1:]
    if tag := platform_tag(target, Path(built)):
        print(_write_wheel(Path(destination), tag, _package_files(Path(built)), Path(terms)))
