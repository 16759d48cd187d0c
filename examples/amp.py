import numpy as np

import warmstart


def amp(problem: warmstart.Problem):
    x, z = np.zeros(problem.n), problem.y
    while True:
        sigma = np.sqrt(np.mean(z**2))
        x, alpha = problem.denoise_with_divergence(x + problem.adjoint(z), sigma)
        yield x
        z = problem.y - problem.apply(x) + alpha * problem.n / problem.m * z  # the Onsager term


warmstart.serve(algorithm=amp)
