"""Runs the warmstart program, and turns what it prints into warnings and exceptions."""

import contextlib
import os
import subprocess
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from ._link import Link
from ._products import Products
from ._serve import Denoiser, answer

BAD_INPUT = 2  # the program's exit status
PATIENCE = 5  # seconds; the program leaves within three of being told to


class WarmstartWarning(UserWarning):
    """A reason, given by the program, to doubt its result."""


def locate() -> str:
    """Return the path of the program: WARMSTART_PROGRAM, or else the one inside the package."""
    bundled = Path(__file__).parent / "bin" / ("warmstart.exe" if sys.platform == "win32" else "warmstart")
    program = os.environ.get("WARMSTART_PROGRAM") or str(bundled)
    if not os.path.isfile(program):
        raise FileNotFoundError(f"there is no {program}; install warmstart with pip, or set WARMSTART_PROGRAM")
    return program


def environment() -> dict[str, str]:
    """Have a spec's "python3" stand for this interpreter, which can import this package."""
    return {**os.environ, "WARMSTART_PYTHON": sys.executable}


def main() -> None:
    """Be the `warmstart` command."""
    command = [locate(), *sys.argv[1:]]
    if sys.platform == "win32":
        sys.exit(subprocess.call(command, env=environment()))
    os.execve(command[0], command, environment())


def call(
    words: list[str],
    *,
    denoiser: Denoiser | None = None,
    operator: Products | None = None,
    reword: Callable[[str], str] = str,
    progress: bool = False,
) -> str:
    """Run the program to its end, and return what it printed, without its lines of progress.

    The denoiser and the operator run in this thread, so their exceptions and Ctrl-C simply pass through.
    """
    lines: list[str] = []

    def hear(line: str) -> None:
        if not line.startswith("progress: "):
            lines.append(reword(line))
        if progress and (line.startswith("progress: ") or words[0] == "run"):
            print(reword(line), end="", file=sys.stderr, flush=True)

    with contextlib.ExitStack() as cleanup:
        if denoiser is None and operator is None:
            process = cleanup.enter_context(_running(words, hear))
        else:
            with contextlib.ExitStack() as theirs:
                link, pipes = _pipes(cleanup, theirs)
                process = cleanup.enter_context(_running(words, hear, *pipes))
            # Hanging up comes first, or the program would wait for an answer instead of leaving.
            with contextlib.closing(link):
                answer(link, denoiser, operator)
        status = process.wait()

    for line in lines:
        if line.startswith("warning: "):
            warnings.warn(line.removeprefix("warning: ").rstrip(), WarmstartWarning, stacklevel=3)
    text = "".join(lines)
    if status == 0:
        return text
    message = ("\n" + text).partition("\nwarmstart: ")[2].removesuffix("See warmstart --help.\n").rstrip()
    if not message:  # Go's runtime also exits with 2.
        raise RuntimeError(f"the warmstart program ended with status {status}\n{text[:2000]}".rstrip())
    raise ValueError(message) if status == BAD_INPUT else RuntimeError(message)


def _pipes(ours: contextlib.ExitStack, theirs: contextlib.ExitStack) -> tuple[Link, tuple[int, int]]:
    """Return a link and the program's ends of it. Each stack closes its side."""
    (incoming, their_output), (their_input, outgoing) = os.pipe(), os.pipe()
    theirs.callback(os.close, their_input)
    theirs.callback(os.close, their_output)
    link = Link(open(incoming, "rb"), open(outgoing, "wb"))
    ours.callback(link.close)
    if sys.platform == "linux":
        import fcntl

        # A megabyte, where the system allows, so that an array takes fewer turns.
        for pipe in incoming, outgoing:
            with contextlib.suppress(OSError):
                fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, 1 << 20)
    return link, (their_input, their_output)


@contextlib.contextmanager
def _running(words: list[str], hear: Callable[[str], None], *pipes: int) -> Iterator["subprocess.Popen[str]"]:
    """Start the program, pass on each line that it prints, and see that it is gone afterwards."""

    def listen() -> None:
        for line in process.stdout or ():
            hear(line)

    with _start(words, *pipes) as process:
        listener = threading.Thread(target=listen, daemon=True)
        listener.start()
        try:
            yield process
        finally:
            # Asked and not killed, so that it ends its own children and removes half-written files.
            process.terminate()
            try:
                process.wait(PATIENCE)
            except subprocess.TimeoutExpired:
                process.kill()
            listener.join()


def _start(words: list[str], *pipes: int) -> "subprocess.Popen[str]":
    inheritance: dict[str, Any]
    if sys.platform == "win32":
        import msvcrt

        pipes = tuple(map(msvcrt.get_osfhandle, pipes))
        for handle in pipes:
            os.set_handle_inheritable(handle, True)
        inheritance = {"startupinfo": subprocess.STARTUPINFO(lpAttributeList={"handle_list": list(pipes)})}
    else:
        inheritance = {"pass_fds": pipes}
    return subprocess.Popen(
        [locate(), *words],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        env={**environment(), "WARMSTART_CALLER": ",".join(map(str, pipes))},
        **inheritance,
    )
