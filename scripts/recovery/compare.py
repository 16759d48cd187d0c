#!/usr/bin/env python3
"""Compares `warmstart recover` with cross-validated ridge and lasso on seeded problems.

It needs NumPy, SciPy, scikit-learn and scikit-image. It prints every miss, and then the totals.
"""

import argparse
import json
import subprocess
import tempfile
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from problems import Array, Problem, draw
from sklearn import exceptions, linear_model, model_selection


@dataclass(frozen=True)
class Outcome:
    seed: int
    kind: str
    baseline_db: float
    true_db: float
    # The error that was stated with no warning: as an estimate, or as a bound.
    stated_db: float | None
    bound_db: float | None
    method: str

    @property
    def behind(self) -> bool:
        return self.true_db > self.baseline_db + 1

    @property
    def misstated(self) -> bool:
        return self.stated_db is not None and abs(self.true_db - self.stated_db) > 3

    @property
    def hope(self) -> float:
        """By how many decibels the stated error was too low."""
        return max((self.true_db - db for db in (self.stated_db, self.bound_db) if db is not None), default=0)


def nmse_db(estimate: Array, x: Array) -> float:
    return float(10 * np.log10(np.sum((estimate.ravel() - x) ** 2) / np.sum(x**2)))


def baselines(p: Problem, cached: Path) -> dict[str, float]:
    """Ridge is tuned by leaving out each row in turn, and the lasso by five shuffled folds."""
    if not cached.exists():
        strengths = np.sum(p.a**2) / min(p.a.shape) * np.logspace(-9, 2, 34)
        folds = model_selection.KFold(5, shuffle=True, random_state=0)
        models = {
            "ridge": linear_model.RidgeCV(strengths, fit_intercept=False),
            "lasso": linear_model.LassoCV(n_alphas=40, cv=folds, fit_intercept=False),
        }
        with warnings.catch_warnings(action="ignore", category=exceptions.ConvergenceWarning):
            cached.write_text(json.dumps({name: nmse_db(model.fit(p.a, p.y).coef_, p.x) for name, model in models.items()}))
    return json.loads(cached.read_text())


def recover(program: Path, seed: int, cache: Path) -> Outcome:
    p = draw(seed)
    with tempfile.TemporaryDirectory() as name:
        a, y, x, said = (Path(name, file) for file in ("A.npy", "y.npy", "x.npy", "said.json"))
        np.save(a, p.a)
        np.save(y, p.y)
        shape = ["--shape", "{}x{}".format(*p.shape)] if p.shape[0] > 1 else []
        command = [program, "recover", "--matrix", a, "--measurements", y, "--output", x, "--json", said, *shape]
        subprocess.run(command, check=True, capture_output=True)
        true_db, report = nmse_db(np.load(x), p.x), json.loads(said.read_text())
    stated, bound = (None if report["warnings"] else report[key] for key in ("estimated_nmse_db", "nmse_bound_db"))
    kind = f"{p.matrix} {len(p.y)}×{len(p.x)}, {p.signal}, {p.snr_db:.0f} dB"
    return Outcome(seed, kind, min(baselines(p, cache / f"{seed}.json").values()), true_db, stated, bound, report["method"])


def summarize(outcomes: list[Outcome]) -> None:
    stated = [o for o in outcomes if o.stated_db is not None]
    bounded = [o for o in outcomes if o.bound_db is not None]
    print(f"within 1 dB of the better baseline: {sum(not o.behind for o in outcomes)} of {len(outcomes)}")
    print(f"median gain over it: {np.median([o.baseline_db - o.true_db for o in outcomes]):.1f} dB")
    print(f"errors stated with no warning, within 3 dB: {sum(not o.misstated for o in stated)} of {len(stated)}")
    print(f"bounds stated with no warning, that held: {sum(o.hope <= 0 for o in bounded)} of {len(bounded)}")
    print(f"the most hopeful of either: {max(o.hope for o in outcomes):.1f} dB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="a built warmstart")
    parser.add_argument("--first", type=int, default=40000, help="the first seed; those below served to develop the method")
    parser.add_argument("--count", type=int, default=640)
    parser.add_argument("--cache", type=Path, default=Path("results/recovery"), help="a folder for the baselines' errors")
    args = parser.parse_args()
    args.cache.mkdir(parents=True, exist_ok=True)
    outcomes = []
    for seed in range(args.first, args.first + args.count):
        o = recover(args.program.resolve(), seed, args.cache)
        outcomes.append(o)
        if o.behind or o.misstated or o.hope > 3:
            said = "".join(f", {word} {db:.1f}" for word, db in (("stated", o.stated_db), ("bound", o.bound_db)) if db is not None)
            print(f"{seed}: {o.kind}: {o.method} {o.true_db:.1f}, baseline {o.baseline_db:.1f}{said}", flush=True)
    summarize(outcomes)


if __name__ == "__main__":
    main()
