import json
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from matplotlib import pyplot

import warmstart
from warmstart._formats import read_table
from warmstart._program import environment, locate

SPEC = """
[experiment.mine]
signal = { kind = "bernoulli-gaussian", n = 256, sparsity = 0.1 }
operator = { kind = "gaussian", delta = 0.5 }
denoiser = { kind = "bernoulli-gaussian" }
iterations = 4
realizations = 2
curve = [{ id = "=mine", algorithm = "command", run = ["python3", "%s"] }]
"""

SMALL_FIG1 = 'warmstart.run("fig1", realizations=1, iterations=2, settings={"signal": {"size": 64}})'


def command(*words: str) -> str:
    done = subprocess.run([locate(), *words], env=environment(), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stderr


def test_amp_in_python_and_in_octave_is_our_amp() -> None:
    assert len(Path("amp.py").read_text().splitlines()) <= 15
    result = warmstart.run("amp", spec="study.toml")
    assert [verdict["outcome"] for verdict in result.verdicts] == ["holds", "holds"]
    runs = read_table(result.report.with_suffix(".runs.csv"))
    ours = runs["curve"] == "go"
    assert ours.sum() == 60 and runs["nmse"][ours].min() < 1e-4
    for language in "python", "octave":
        theirs = runs["curve"] == language
        assert runs["nmse"][theirs] == pytest.approx(runs["nmse"][ours], rel=1e-6)
        for count in "products", "denoiser_calls":
            assert list(runs[count][theirs]) == list(runs[count][ours])


def test_an_operator_in_python() -> None:
    result = warmstart.run("convolution", spec="study.toml")
    assert max(result.table["nmse_db"]) < -35


def test_sweep_shard_resume_and_edit() -> None:
    Path("mine.toml").write_text(SPEC % "amp.py")
    job = ["mine", "--spec", "mine.toml", "--delta", "0.4,0.8"]
    assert "0 stored, 2 to compute" in command(*job, "--shard", "0/2")
    result = warmstart.run("mine", spec="mine.toml", delta=[0.4, 0.8])
    assert "2 stored, 2 to compute" in repr(result)
    assert list(result.table["curve"]) == ["=mine", "=mine"]
    assert list(result.table["delta"]) == [0.4, 0.8]
    assert result.table["nmse_db"][1] < result.table["nmse_db"][0] - 3
    assert "4 stored, 0 to compute" in command(*job)
    Path("amp.py").write_text(Path("amp.py").read_text() + "# edited\n")
    assert "0 stored, 4 to compute" in command(*job)


def test_each_call_returns_its_own_results() -> None:
    def last(iterations: int, **options: str) -> int:
        small = {"signal.size": 32}
        return max(warmstart.run("fig1", realizations=1, iterations=iterations, settings=small, **options).curves["t"])

    with ThreadPoolExecutor() as threads:
        assert list(threads.map(last, [2, 3, 4])) == [1, 2, 3]
    assert last(5, export="draws") == 4 and list(Path("draws").rglob("*.npz"))


def test_plot_draws_the_main_figure() -> None:
    pyplot.switch_backend("agg")
    curves = [
        r"{ algorithm = 'vamp', label = '$\lVert x\rVert_1$' }",
        "{ algorithm = 'amp', label = '$5 to $10, $\\ell_1$' }",
    ]
    Path("mine.toml").write_text(SPEC.partition("curve =")[0] + f"curve = [{', '.join(curves)}]")
    result = warmstart.run("mine", spec="mine.toml", settings={"figure.xlabel": "step"})
    ax = result.plot()
    ax.figure.savefig("mine.png")
    assert ax.get_xlabel() == "step" and ax.lines[1].get_label() == r"\$5 to \$10, $\ell_1$"
    assert np.concatenate([line.get_ydata() for line in ax.lines]) == pytest.approx(result.curves["nmse_db"], abs=1e-3)

    swept, own = warmstart.run("mine", spec="mine.toml", delta=[0.4, 0.8]), pyplot.subplots()[1]
    assert swept.plot(own) is own and list(own.lines[0].get_xdata()) == [0.4, 0.8]
    with pytest.raises(ValueError, match="1 panels, and ax has 2"):
        swept.plot([own, ax])
    assert len(warmstart.run("mine", spec="mine.toml", delta=[0.4, 0.8], settings={"snr_db": [20, 30]}).plot()) == 2
    pyplot.close("all")


def test_python3_is_this_interpreter(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("PATH", "/nowhere")
    write_algorithm(f"import sys; assert (sys.executable, os.environ['PATH']) == ({sys.executable!r}, '/nowhere')")
    warmstart.run("mine", spec="mine.toml")
    assert list(Path().glob("*.pid"))


def write_algorithm(body: str) -> None:
    """Write a spec whose algorithm gives one iterate, notes its process, and goes on with the body."""
    Path("mine.toml").write_text(SPEC % "mine.py")
    Path("mine.py").write_text(f"""
import os, time, warmstart
def mine(problem):
    print("chatter")
    yield problem.adjoint(problem.y)
    open(f"{{os.getpid()}}.pid", "w").close()
    {body}
warmstart.serve(algorithm=mine)
""")


def check_nothing_is_left() -> None:
    assert not [path for path in Path("results").rglob("*") if path.is_file()]
    assert list(Path().glob("*.pid"))
    for note in Path().glob("*.pid"):
        with pytest.raises(ProcessLookupError):
            os.kill(int(note.stem), 0)


@pytest.mark.parametrize(
    ("body", "says"),
    [
        ("1 / 0", "ZeroDivisionError"),
        ("os.kill(os.getpid(), 9)", "killed"),
        ("yield problem.y", r"the iterate has the shape \(128,\); want \(256,\)"),
        ("time.sleep(60)", "timeout of 3s"),
    ],
)
def test_a_faulty_algorithm(body: str, says: str) -> None:
    write_algorithm(body)
    with pytest.raises(RuntimeError, match=f'(?s)algorithm command "python3 mine.py".*{says}'):
        warmstart.run("mine", spec="mine.toml", settings={"timeout": 3 if "sleep" in body else 60})
    check_nothing_is_left()


def test_ctrl_c() -> None:
    write_algorithm("time.sleep(60)")

    def interrupt() -> None:
        while not list(Path().glob("*.pid")):
            time.sleep(0.01)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        warmstart.run("mine", spec="mine.toml")
    check_nothing_is_left()


def test_an_algorithm_that_returns_keeps_its_answer() -> None:
    write_algorithm("yield problem.parameters['share'] * problem.adjoint(problem.y)")
    errors = warmstart.run("mine", spec="mine.toml", settings={"parameters.share": 0}).curves["nmse_db"]
    assert errors[0] != 0 and np.array_equal(errors[1:], [0, 0, 0])


def test_a_wrong_adjoint_is_refused() -> None:
    script = Path("convolution.py")
    script.write_text(script.read_text().replace(".conj()", ""))
    with pytest.raises((ValueError, RuntimeError), match="adjoint is wrong"):
        warmstart.run("convolution", spec="study.toml")
    assert not list(Path("results/runs").iterdir())


def test_a_served_denoiser() -> None:
    Path("mine.toml").write_text(SPEC % "amp.py")
    Path("soft.py").write_text(
        "import warmstart\nwarmstart.serve(denoiser=lambda r, sigma: r - r.clip(-1.14 * sigma, 1.14 * sigma))"
    )
    theirs, ours = (
        warmstart.run("mine", spec="mine.toml", settings={"denoiser": denoiser}).curves["nmse_db"][0]
        for denoiser in [{"kind": "command", "run": ["python3", "soft.py"]}, {"kind": "soft-threshold"}]
    )
    assert theirs == pytest.approx(ours)


def test_a_bad_spec_is_a_value_error() -> None:
    with pytest.raises(ValueError, match="fig1"):
        warmstart.run("fig11")


def test_a_notebook_shows_the_figure() -> None:
    source = f"import sys; sys.path.insert(0, {str(Path(warmstart.__file__).parents[1])!r}); import warmstart\n"
    cell = {"cell_type": "code", "source": source + SMALL_FIG1, "metadata": {}, "outputs": [], "execution_count": None}
    Path("in.ipynb").write_text(json.dumps({"cells": [cell], "metadata": {}, "nbformat": 4, "nbformat_minor": 4}))
    convert = ["nbconvert", "--execute", "--to=notebook", "--KernelManager.transport=ipc", "--output=out", "in.ipynb"]
    subprocess.run([sys.executable, "-m", *convert], env={**os.environ, "HOME": os.getcwd()}, check=True)
    (output,) = json.loads(Path("out.ipynb").read_text())["cells"][0]["outputs"]
    assert "".join(output["data"]["image/svg+xml"]) == Path("results/fig1.svg").read_text()
