"""Generalized Memory AMP (Tian, Liu and Chen, arXiv:2110.06069), for a curve with `as_noise = false`.

With z = Ax and G = AAᵀ, each iteration has estimates x_t and z_t whose errors are independent. The memory filter

    μ ← θ(λ† − G)μ + ξ(z_t − Ax_t)

makes μ = Σ P_i(G)(z_i − Ax_i) for polynomials P_i. They are kept as their values at the spectrum's nodes, so that
each of the paper's sums over moments of G is one weighted sum. The prediction is the error that the denoiser
should have at the method's own v_h. The parameter `damping` is the number of x's estimates that are combined.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

import warmstart

Array = NDArray[np.float64]

# Estimates that have converged have a singular covariance. This share of their variance is added to its diagonal.
RIDGE = 1e-3


class History:
    """The damped estimates of one vector, and the covariance of their errors."""

    def __init__(self, first: Array, variance: float, damping: int) -> None:
        self.estimates, self.covariance, self.damping = first[None], np.array([[variance]]), damping

    def add(self, estimate: Array, variance: float) -> None:
        """Append the combination of a new estimate and the latest ones that has the least variance."""
        # The distance between two estimates and their variances give the covariance of their errors.
        distances = np.mean((self.estimates - estimate) ** 2, axis=1)
        cross = (np.diag(self.covariance) + variance - distances) / 2
        cross = np.minimum(cross, np.sqrt(np.diag(self.covariance) * variance))
        self.estimates = np.vstack([self.estimates, estimate])
        self.covariance = np.block([[self.covariance, cross[:, None]], [cross, variance]])
        recent = slice(-self.damping, None)
        block = self.covariance[recent, recent]
        padded = block + RIDGE * variance * np.eye(len(block))
        if not np.isfinite(padded).all() or np.linalg.eigvalsh(padded)[0] <= 0:
            return  # Short vectors can give an estimate that is no covariance. The new estimate then stands undamped.
        weights = np.linalg.solve(padded, np.ones(len(block)))
        weights /= weights.sum()
        self.estimates[-1] = weights @ self.estimates[recent]
        damped = weights @ self.covariance[recent]
        damped[-1] = weights @ block @ weights
        self.covariance[-1] = self.covariance[:, -1] = damped


def extrinsic(mean: Array, share: float, given: Array, variance: float) -> tuple[Array, float]:
    """Return what a posterior mean adds to its input, and the variance of that. It has left `share` of the variance."""
    return (mean - share * given) / (1 - share), variance * share / (1 - share)


def gmamp(problem: warmstart.Problem) -> Iterator[tuple[Array, dict[str, Any]]]:
    if not problem.prior or "power" not in problem.prior:
        raise ValueError("GMAMP needs a signal whose entries are independent")
    power, delta = problem.prior["power"], problem.m / problem.n
    nodes, weights, least, greatest = problem.spectrum()
    middle = (least + greatest) / 2  # λ†

    def through_channel(p: Array, v_p: float) -> tuple[Array, float]:
        mean, variance = problem.posterior(p, v_p)
        return extrinsic(mean, variance / v_p, p, v_p)

    x = History(np.zeros(problem.n), power, problem.parameters.get("damping", 3))
    # The paper damps z too. Its errors are so alike that an estimated covariance can then give a negative variance.
    z = History(*through_channel(np.zeros(problem.m), power / delta), damping=1)
    mu, g_mu, filters = np.zeros(problem.m), np.zeros(problem.m), np.zeros((0, len(nodes)))
    while True:
        v_x, v_z = x.covariance, z.covariance
        theta = 1 / (middle + v_z[-1, -1] / v_x[-1, -1])
        filters = np.vstack([theta * (middle - nodes) * filters, np.ones_like(nodes)])
        gamma = filters @ (weights * nodes)
        first, second = (filters * weights * nodes) @ filters.T, (filters * weights * nodes**2) @ filters.T
        errors = v_z * first + v_x * (second - np.outer(gamma, gamma))
        if not np.isfinite(errors).all():  # A variance has gone negative, as after α > 1.
            yield np.full(problem.n, np.nan), {}  # warmstart counts this as a breakdown.
            return

        # The weights of the memory and of the new residual that give r the least variance, scaled so that Σγ = 1.
        parts = np.zeros((2, len(gamma)))
        parts[0, :-1], parts[1, -1] = 1, 1
        mix = np.linalg.lstsq(parts @ errors @ parts.T, parts @ gamma, rcond=None)[0]
        mix /= mix @ parts @ gamma
        scale = mix @ parts
        filters, gamma, v_h = scale[:, None] * filters, scale * gamma, scale @ errors @ scale

        a_x = problem.apply(x.estimates[-1])
        mu = mix[0] * theta * (middle * mu - g_mu) + mix[1] * (z.estimates[-1] - a_x)
        adjoint_mu = problem.adjoint(mu)
        g_mu = problem.apply(adjoint_mu)

        r = adjoint_mu + gamma @ x.estimates
        estimate, alpha = problem.denoise_with_divergence(r, np.sqrt(v_h))
        extras = {"r": r, "v_h": v_h, "v_q": v_x[-1, -1], "alpha": alpha, "predicted_nmse": problem.mse(v_h) / power}
        yield estimate, extras

        # q is βz plus an error. It is scaled into p, whose error is independent of p, as the channel's posterior assumes.
        step = mix[1] / theta  # ξ/θ
        q = g_mu + step * a_x - gamma @ z.estimates / delta
        of_z, of_x = nodes * filters - gamma[:, None] / delta, -nodes * filters
        of_x[-1] += step
        spread = np.sum(v_z * ((of_z * weights) @ of_z.T) + v_x * ((of_x * weights * nodes) @ of_x.T))
        overlap = -np.diag(v_x) @ of_x @ (weights * nodes)  # since each x_i is orthogonal to its own error
        beta = step - 1 / delta
        energy = beta**2 * power + 2 * beta * overlap + spread
        z.add(*through_channel(q * (beta * power + overlap) / energy, (power * spread - overlap**2) / energy / delta))
        x.add(*extrinsic(estimate, alpha, r, v_h))


warmstart.serve(algorithm=gmamp)
