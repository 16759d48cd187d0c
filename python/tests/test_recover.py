import os
import signal
import threading
import time
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np
import pytest
import scipy.sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator
from skimage.restoration import denoise_tv_chambolle

import warmstart

M, N = 120, 200
NOISE = 1e-2  # 40 dB below the entries of y, so -35 dB is a recovery
rng = np.random.default_rng(1)
A = rng.standard_normal((M, N)) / np.sqrt(20)
C = (A + 1j * rng.standard_normal((M, N)) / np.sqrt(20)) / np.sqrt(2)
x = rng.permutation(np.r_[rng.standard_normal(20), np.zeros(N - 20)])
z = x * np.exp(2j * np.pi * rng.random(N))
w = NOISE * rng.standard_normal(M)
y = A @ x + w

rows, columns = np.mgrid[:24, :32]
image = 60 + 120.0 * (np.hypot(rows - 10, columns - 18) < 8) + 50 * (columns < 6)


def decibels(estimate: np.ndarray, truth: np.ndarray) -> float:
    assert estimate.shape == truth.shape
    return 20 * np.log10(np.linalg.norm(estimate - truth) / np.linalg.norm(truth))


def soft(r: np.ndarray, sigma: float) -> np.ndarray:
    return np.sign(r) * np.maximum(np.abs(r) - 1.2 * sigma, 0)


@pytest.mark.parametrize(
    "form",
    [
        np.asarray,
        np.asfortranarray,
        np.ndarray.tolist,
        lambda a: a.astype(np.float32),
        lambda a: a.astype(">f8"),
        lambda a: np.repeat(a, 2, axis=1)[:, ::2],
        scipy.sparse.csc_matrix,
        scipy.sparse.lil_array,
        aslinearoperator,
        lambda a: SimpleNamespace(matvec=lambda v: np.float32(a @ v), rmatvec=lambda v: np.float32(a.T @ v)),
    ],
    ids="array fortran list float32 big-endian strided csc lil LinearOperator float32-products".split(),
)
def test_every_form_of_a_real_matrix(form: Callable[[np.ndarray], Any]) -> None:
    result = warmstart.recover(form(A), np.repeat(y, 2).astype(np.float32)[::2])
    assert decibels(result.x, x) < -35
    assert result.warnings == []


@pytest.mark.parametrize("form", [np.asarray, np.complex64, scipy.sparse.coo_matrix, aslinearoperator])
def test_complex(form: Callable[[np.ndarray], Any]) -> None:
    noise = (w + 1j * w[::-1]) / np.sqrt(2)
    assert decibels(warmstart.recover(form(C), C @ z + noise).x, z) < -35
    real = warmstart.recover(form(C), C @ x + noise, complex=False).x
    assert real.dtype == float and decibels(real, x) < -35


def test_the_result_says_what_was_learned() -> None:
    result = warmstart.recover(A, y + 3, intercept=True, truth=x)
    assert result.info["intercept"] == pytest.approx(3, abs=0.02)
    assert result.info["noise_variance"] == pytest.approx(NOISE**2, rel=0.6)
    assert result.info["true_nmse_db"] == pytest.approx(decibels(result.x, x))
    assert result.trace["t"][0] == 0 and result.trace["nmse"][-1] < result.trace["nmse"][0]
    assert result.info["method"] in repr(result)


def test_error_bars() -> None:
    result = warmstart.recover(A, y)
    assert np.mean(abs(result.x - x) <= 2 * result.sd) > 0.9 and result.sd.max() < 0.1
    assert np.all(result.confidence[abs(x) > 0.1] > 0.95) and np.median(result.confidence[x == 0]) < 0.5
    assert result.info["residual_db"] == pytest.approx(decibels(A @ result.x, y), abs=0.01)
    without = warmstart.recover(A, y, algorithm="fista")
    assert without.sd is None and without.confidence is None and "written" not in repr(without)


def test_a_variance_for_each_row() -> None:
    sd = np.where(np.arange(M) < 100, NOISE, 3)
    noisy = A @ x + sd * w / NOISE
    result = warmstart.recover(A, noisy, noise_variance=sd**2)
    assert decibels(result.x, x) < -30
    assert result.x == pytest.approx(warmstart.recover(A, noisy, row_noise=sd).x)


def test_arrays_of_no_dimension_and_of_objects() -> None:
    assert "0.0001, SNR" in repr(warmstart.recover(A, y, noise_variance=np.array(1e-4)))
    assert np.array_equal(warmstart.denoise(z.astype(object), np.array(0.1)), warmstart.denoise(z, 0.1))
    with pytest.raises(ValueError, match="sigma has 200 values"):
        warmstart.denoise(x, np.ones(N))


@pytest.mark.filterwarnings("ignore:Casting complex values")
@pytest.mark.parametrize("clue", ["a real adjoint", "complex=False", "rfft alone"])
def test_an_operator_on_rfft_is_handed_real_values(clue: str) -> None:
    kept, handed = np.random.default_rng(7).permutation(np.arange(1, N // 2))[:60], set()

    def forward(v: np.ndarray) -> np.ndarray:
        handed.add(v.dtype.kind)
        return np.fft.rfft(v)[kept]

    def adjoint(u: np.ndarray) -> np.ndarray:
        spectrum = np.zeros(N, complex)
        spectrum[kept] = u
        v = N * np.fft.ifft(spectrum)
        return v.real if clue == "a real adjoint" else v

    a = LinearOperator((len(kept), N), forward, adjoint, dtype=complex)
    result = warmstart.recover(a, forward(x), complex=False if clue == "complex=False" else None)
    assert result.x.dtype == float and decibels(result.x, x) < -35
    assert handed == {"f"} or clue == "rfft alone"


def test_a_limit_on_products_holds_for_an_operator() -> None:
    calls = []
    a = LinearOperator(A.shape, lambda v: calls.append(1) or A @ v, lambda u: calls.append(1) or A.T @ u, dtype=float)
    with pytest.warns(warmstart.WarmstartWarning) as caught:
        result = warmstart.recover(a, y, max_products=60)
    assert any("limit" in str(warning.message) for warning in caught) and not result.info["complete"]
    assert result.info["products"] <= 60 and len(calls) == result.info["products"] + 5  # the checks of the operator


def test_the_products_that_copy_a_small_operator_are_counted() -> None:
    calls = []
    a = LinearOperator(A.shape, lambda v: calls.append(1) or A @ v, lambda u: calls.append(1) or A.T @ u, dtype=float)
    assert warmstart.recover(a, y).info["products"] >= len(calls) - 5 == len(y)


def test_progress_is_shown_on_request(capsys: pytest.CaptureFixture[str]) -> None:
    pauses = [1.3]

    def slow(r: np.ndarray, sigma: float) -> np.ndarray:
        time.sleep(pauses.pop() if pauses else 0)
        return soft(r, sigma)

    result = warmstart.recover(A, y, denoiser=slow, algorithm="vamp", progress=True)
    assert capsys.readouterr().err.startswith("progress: ") and "progress" not in repr(result)


def test_several_columns() -> None:
    both = np.c_[x, x[::-1]]
    assert decibels(warmstart.recover(A, A @ both + w[:, None]).x, both) < -35


def test_fourier_samples() -> None:
    mask = np.random.default_rng(2).random((10, 20)) < 0.6
    truth = z.reshape(10, 20)
    samples = np.fft.fft2(truth, norm="ortho")[mask]
    result = warmstart.recover("fourier", samples, mask=mask, complex=True, denoiser="bernoulli-gaussian")
    assert decibels(result.x, truth) < -35


@pytest.mark.filterwarnings("ignore::warmstart.WarmstartWarning")
def test_one_bit_measurements() -> None:
    tall = np.random.default_rng(3).standard_normal((600, N))
    found = warmstart.recover(tall, np.sign(tall @ x), channel="sign").x
    assert decibels(found / np.linalg.norm(found), x / np.linalg.norm(x)) < -15


def test_a_denoiser_and_an_operator_run_in_this_thread() -> None:
    patterns = np.random.default_rng(4).standard_normal((image.size // 2, image.size))
    measured = patterns @ image.ravel() + 30 * np.random.default_rng(5).standard_normal(len(patterns))
    seen = set()

    def total_variation(r: np.ndarray, sigma: float) -> np.ndarray:
        seen.add((threading.get_ident(), r.shape))
        return denoise_tv_chambolle(r, weight=sigma)

    result = warmstart.recover(
        aslinearoperator(patterns), measured, shape=image.shape, denoiser=total_variation, iterations=20
    )
    assert decibels(result.x, image) < -25  # Least squares gives -3.
    assert seen == {(threading.get_ident(), image.shape)}


def test_denoise() -> None:
    noisy = image + 20 * np.random.default_rng(6).standard_normal(image.shape)
    for sigma in 20, None:
        assert decibels(warmstart.denoise(noisy, sigma), image) < decibels(noisy, image) - 6
    colour = np.dstack([noisy, noisy[::-1], noisy[:, ::-1]])
    truth = np.dstack([image, image[::-1], image[:, ::-1]])
    assert decibels(warmstart.denoise(colour, 20), truth) < decibels(colour, truth) - 4
    assert np.array_equal(warmstart.denoise(x, 0.5, denoiser=soft), soft(x, 0.5))
    same = warmstart.denoise(x, 0.5, denoiser="soft-threshold", settings={"threshold": np.float64(1.2)})
    assert same == pytest.approx(soft(x, 0.5))


@pytest.mark.parametrize("fault", [EOFError("mine"), BrokenPipeError("mine"), KeyboardInterrupt()])
@pytest.mark.parametrize("place", ["denoiser", "operator"])
def test_an_exception_in_a_callback_comes_back(fault: BaseException, place: str) -> None:
    calls = []

    def faulty(value: np.ndarray) -> np.ndarray:
        calls.append(None)
        if len(calls) == 6:
            raise fault
        return value

    with pytest.raises(type(fault)) as caught:
        if place == "denoiser":
            warmstart.recover(A, y, denoiser=lambda r, sigma: faulty(soft(r, sigma)))
        else:
            warmstart.recover(LinearOperator(A.shape, A.dot, lambda u: faulty(A.T @ u), dtype=float), y)
    assert caught.value is fault


def test_ctrl_c_ends_a_callback_that_hangs() -> None:
    def hang(r: np.ndarray, sigma: float) -> None:
        threading.Timer(0.05, os.kill, [os.getpid(), signal.SIGINT]).start()
        time.sleep(60)

    with pytest.raises(KeyboardInterrupt):
        warmstart.recover(A, y, denoiser=hang)


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        ({"y": y[1:]}, r"^y has 119 values but A has 120 rows"),
        ({"y": np.r_[np.nan, y[1:]]}, r"^y\b.*NaN"),
        ({"y": np.ma.masked_less(y, 0)}, "masked"),
        ({"A": None}, "A is None"),
        ({"A": [["a"]]}, "want an array of numbers"),
        ({"algorithm": "vamq"}, "vamp"),
        ({"sparcity": 0.1}, "sparsity"),
        ({"sparsity": [0.1, 0.2]}, "sparsity has 2 values"),
        ({"noise_variance": -np.ones(M)}, "must be positive"),
        ({"sd": "sd.npy"}, "the result has x, sd"),
        ({"shape": (3, 5)}, "3[x×]5"),
        ({"A": LinearOperator(A.shape, A.dot, lambda v: 1.1 * A.T @ v)}, "adjoint is wrong"),
        ({"A": LinearOperator(C.shape, C.dot, C.T.dot), "y": C @ z}, "adjoint is wrong"),
        ({"A": SimpleNamespace(matvec=A.dot)}, "no rmatvec"),
        ({"denoiser": lambda r, sigma: None}, "the denoiser's result is None"),
        ({"denoiser": lambda r, sigma: r[1:]}, r"\(199,\); want \(200,\)"),
        ({"denoiser": lambda r, sigma: r.T, "shape": (10, 20)}, r"\(20, 10\); want \(10, 20\)"),
        ({"denoiser": lambda r, sigma: 1j * r}, "complex"),
    ],
)
def test_bad_input_is_a_value_error(arguments: dict[str, Any], says: str) -> None:
    with pytest.raises(ValueError, match=says):
        warmstart.recover(**{"A": A, "y": y, **arguments})


def test_a_denoiser_that_gives_nan() -> None:
    with pytest.raises(RuntimeError, match="the denoiser: value 0 .* is NaN"):
        warmstart.recover(A, y, denoiser=lambda r, sigma: r * np.nan)


def test_the_programs_warnings_are_pythons() -> None:
    with pytest.warns(warmstart.WarmstartWarning) as caught:
        result = warmstart.recover(A, np.sign(y))
    assert [str(warning.message) for warning in caught] == result.warnings
    assert "--channel sign" in " ".join(result.warnings)
    assert caught[0].filename == __file__
