"""The calls of the Python package, with their keywords and the members of their results."""

from pathlib import Path

import numpy as np
import pytest
import scipy.sparse
from scipy.sparse.linalg import aslinearoperator

import warmstart

pytestmark = pytest.mark.filterwarnings("ignore::warmstart.WarmstartWarning")

rng = np.random.default_rng(1)
A = rng.standard_normal((120, 200))
x = rng.standard_normal(200) * (rng.random(200) < 0.05)
y = A @ x + 0.01 * rng.standard_normal(120)


def close(estimate, truth, share=0.1):
    return np.linalg.norm(estimate - truth) < share * np.linalg.norm(truth)


def shrink(r, sigma):
    return r - r.clip(-1.5 * sigma, 1.5 * sigma)


def test_recover():
    result = warmstart.recover(A, y, truth=x)
    assert isinstance(result, warmstart.Recovery) and close(result.x, x)
    assert isinstance(result.warnings, list) and str(result)
    assert {"t", "nmse", "estimated_nmse", "v_q", "v_h", "alpha", "noise_variance"} <= set(result.trace)
    assert {"method", "reason", "noise_variance", "estimated_nmse_db", "true_nmse_db"} <= set(result.info)
    with pytest.raises(ValueError):
        warmstart.recover(A, y[1:])


def test_recover_takes_operators_functions_and_keywords():
    assert close(warmstart.recover(scipy.sparse.csr_matrix(A), y + 3, intercept=True, complex=False).x, x)
    assert close(warmstart.recover(aslinearoperator(A), y, denoiser=shrink, algorithm="vamp", noise_variance=1e-4).x, x)
    assert close(warmstart.recover(A, y.clip(-4, 4), channel="clip", settings={"channel.level": 4}).x, x)
    assert close(warmstart.recover(A, np.c_[y, 2 * y], sparsity=0.05).x, np.c_[x, 2 * x])
    mask = rng.random(200) < 0.5
    assert close(warmstart.recover("fourier", np.fft.fft(x, norm="ortho")[mask], mask=mask).x, x)


def test_denoise():
    image = np.kron([[50.0, 200], [120, 90]], np.ones((16, 16)))
    noisy = image + 20 * rng.standard_normal(image.shape)
    assert close(warmstart.denoise(noisy, sigma=20, preset="fast"), image)
    assert close(warmstart.denoise(noisy, denoiser="nlm", settings={"patch": 5}), image)
    assert warmstart.denoise(x, 0.1, denoiser=shrink) == pytest.approx(shrink(x, 0.1))


def test_run_and_serve(tmp_path: Path):
    (tmp_path / "mine.py").write_text("""
import numpy as np
import warmstart

def matrix(draw: warmstart.Draw):
    assert draw.shape == (draw.n,)
    return np.random.default_rng(draw.seed).standard_normal((draw.parameters["rows"], draw.n))

def amp(problem: warmstart.Problem):
    assert problem.shape == (problem.n,) and problem.noise_variance > 0 and problem.seed >= 0
    x, z = np.zeros(problem.n), problem.y
    while True:
        r, sigma = x + problem.parameters["step"] * problem.adjoint(z), np.sqrt(np.mean(z**2))
        x, alpha = problem.denoise_with_divergence(r, sigma)
        assert np.allclose(x, problem.denoise(r, sigma))
        yield x
        z = problem.y - problem.apply(x) + alpha * problem.n / problem.m * z

warmstart.serve(algorithm=amp, operator=matrix, denoiser=lambda r, sigma: r - r.clip(-1.5 * sigma, 1.5 * sigma))
""")
    (tmp_path / "study.toml").write_text("""
version = 2
[experiment.mine]
signal   = { kind = "bernoulli-gaussian", n = 256, sparsity = 0.05 }
operator = { kind = "command", run = ["python3", "mine.py"], parameters.rows = 160 }
denoiser = { kind = "command", run = ["python3", "mine.py"] }
curve    = [{ id = "mine", algorithm = "command", run = ["python3", "mine.py"], parameters.step = 1 }]
claim    = [{ curve = "mine", is = "survives" }]
""")
    result = warmstart.run(
        "mine", spec=tmp_path / "study.toml", out=tmp_path / "out", quick=True, realizations=1, settings={"iterations": 10}
    )
    assert isinstance(result, warmstart.Experiment) and result.report.exists() and "<svg" in result._repr_svg_()
    assert result.table["nmse_db"][0] < -15 and list(result.curves["t"]) == list(range(10))
    assert result.verdicts[0]["outcome"] == "holds"
