"""What a method of one's own learns of the model, in Python and through the protocol in Octave."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pytest

import warmstart
from warmstart._formats import read_table

GVAMP = r"""
function solve(problem, y)
  assert(problem.prior.kind, "bernoulli-gaussian");
  assert(problem.prior.sparsity, 0.1);
  assert(problem.channel.kind, "clip");
  assert(problem.channel.levels, [min(y); max(y)], 1e-12);
  [rule, extremes] = ask('{"request":"spectrum"}');
  nodes = rule(1:end / 2);
  weights = rule(end / 2 + 1:end);
  assert(sqrt(extremes.max / extremes.min), 30, 2);
  delta = problem.rows / problem.columns;
  s = zeros(problem.columns, 1);
  v_q = problem.prior.power;
  p = zeros(problem.rows, 1);
  v_p = v_q / delta;
  while true
    [u, posterior] = ask(sprintf('{"request":"posterior","variance":%.17g}', v_p), p);
    k = posterior.variance / v_p;
    z = (u - k * p) / (1 - k);
    v_z = v_p * k / (1 - k);
    rho = v_z / v_q;
    mu = ask(sprintf('{"request":"solve","rho":%.17g}', rho), z - ask('{"request":"apply"}', s));
    gamma = weights' * (nodes ./ (rho + nodes));
    r = s + ask('{"request":"adjoint"}', mu) / gamma;
    v_h = v_q * (1 - gamma) / gamma;
    p = z - rho * mu / (1 - gamma / delta);
    v_p = v_z * gamma / (delta - gamma);
    [x, denoising] = ask(sprintf('{"request":"denoise","sigma":%.17g,"divergence":true}', sqrt(v_h)), r);
    alpha = denoising.divergence;
    [~, expected] = ask(sprintf('{"request":"mse","variance":%.17g}', v_h));
    line = struct("request", "iterate", "with_r", true, "v_h", v_h, "v_q", v_q, "alpha", alpha);
    line.predicted_nmse = expected.mse;
    [~, answer] = ask(jsonencode(line), [x; r]);
    if isfield(answer, "stop")
      return
    end
    s = (x - alpha * r) / (1 - alpha);
    v_q = v_h * alpha / (1 - alpha);
  end
end
"""

SPEC = """
[experiment.mine]
operator = { kind = "gaussian", delta = 0.5 }
iterations = 2
realizations = 1
curve = [{ algorithm = "command", run = ["python3", "mine.py"] }]
"""
SPARSE = """
signal = { kind = "bernoulli-gaussian", n = 256, sparsity = 0.1 }
denoiser = { kind = "bernoulli-gaussian", sparsity = 1, variance = 1 }
"""


def check_against_gvamp(iterations: int, settings: dict[str, Any]) -> None:
    """Run the example's experiment, and compare the program's curve and diagnostics with the built-in method's."""
    result = warmstart.run("gmamp", spec="study.toml", realizations=2, iterations=iterations, settings=settings)
    curves, runs = result.curves, read_table(result.report.with_suffix(".runs.csv"))
    ours, theirs, predicted = curves["nmse_db"][curves["t"] == iterations - 1]
    assert list(curves["kind"][curves["t"] == 0]) == ["measured", "measured", "predicted"]
    assert ours < -44 and theirs == pytest.approx(ours, abs=0.1) and predicted == pytest.approx(theirs, abs=0.7)
    own = runs["curve"] == "gmamp"
    assert np.median(runs["v_h"][own] / runs["v_h_true"][own]) == pytest.approx(1, abs=0.1)
    assert np.all(runs["v_q"][own] > 0) and np.all(runs["alpha"][own] < 1)
    assert np.all(runs["setup_products"][own] > 100) and np.all(runs["setup_seconds"][own] > 0)
    assert (runs["products"] - runs["setup_products"])[own][0] <= 3


def test_gmamp_reaches_gvamp() -> None:
    check_against_gvamp(49, {})


def test_gmamp_breaks_down_cleanly_on_a_short_signal() -> None:
    settings = {"signal.n": 256, "operator.kappa": 2, "operator.mix": False, "channel.kind": "none"}
    result = warmstart.run("gmamp", spec="study.toml", realizations=6, iterations=12, settings=settings)
    assert "broke down" in result.report.read_text()


def test_gvamp_in_octave() -> None:
    Path("gvamp.m").write_text(re.sub(r"(?s)function solve.*?\nend\n", lambda _: GVAMP, Path("amp.m").read_text()))
    check_against_gvamp(20, {"curve.gmamp.run": ["octave-cli", "--quiet", "--no-history", "gvamp.m"]})


def run(body: str, keys: str = SPARSE, **settings: Any) -> warmstart.Experiment:
    Path("mine.toml").write_text(SPEC + keys)
    Path("mine.py").write_text(f"""
import numpy as np, warmstart
def mine(problem):
    y = problem.y
    {body}
    yield problem.adjoint(y)
warmstart.serve(algorithm=mine)
""")
    return warmstart.run("mine", spec="mine.toml", settings=settings)


def test_members_against_formulas() -> None:
    run("""
    a = np.array([problem.adjoint(row) for row in np.eye(problem.m)])
    assert np.allclose(problem.solve(y, 0.3), np.linalg.solve(0.3 * np.eye(problem.m) + a @ a.T, y))
    rule = problem.spectrum()
    assert np.isclose(rule.max, np.linalg.norm(a, 2) ** 2, rtol=0.01) and np.isclose(rule.weights.sum(), 0.5)
    assert np.isclose(problem.mse(3), 0.75)  # that of the linear estimate r/4
    mean, variance = problem.posterior(0 * y, problem.noise_variance)
    assert np.allclose(mean, y / 2) and np.isclose(variance, problem.noise_variance / 2)""")


def test_an_image_has_an_mse_but_no_keys() -> None:
    image = 'signal = { kind = "image", name = "bee", size = 32 }\ndenoiser = { kind = "nlm" }'
    run('assert problem.prior == {"kind": "image"} and 0 < problem.mse(100) < problem.mse(900) < 900', image)


def test_a_channel_is_noise_unless_it_is_asked_for() -> None:
    signs = SPARSE + 'channel = { kind = "sign" }'
    run("assert problem.channel is None and set(y) != {-1, 1}", signs)
    assert "1 stored" in repr(warmstart.run("mine", spec="mine.toml", settings={"as_noise": True}))
    run('assert problem.channel == {"kind": "sign", "levels": [0]} and set(y) == {-1, 1}', signs, as_noise=False)


@pytest.mark.parametrize(
    ("body", "says"),
    [
        ("problem.solve(y, 0)", "its request solve has rho = 0; want a positive number"),
        ("problem.mse(np.nan)", "its request mse has variance = 0"),
        ("yield problem.adjoint(y), {'vh': 1}", "the extra 'vh'; want r, v_h"),
    ],
)
def test_a_senseless_request(body: str, says: str) -> None:
    with pytest.raises(RuntimeError, match=says):
        run(body)
