#!/usr/bin/env python3
"""Compares `warmstart recover` with cross-validated ridge and lasso on seeded problems.

It needs NumPy, SciPy, scikit-learn and scikit-image. It prints every miss, and then the totals.
"""

import argparse
import json
import resource
import subprocess
import tempfile
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from problems import Array, Problem, draw
from sklearn import exceptions, linear_model, model_selection


@dataclass(frozen=True)
class Run:
    x: Array
    true_db: float
    stated_db: float | None  # as an estimate or as a bound
    warned: bool
    method: str
    cpu_seconds: float
    sd: Array | None
    confidence: Array | None


@dataclass(frozen=True)
class Outcome:
    matrix: str
    signal: str
    x: Array
    baseline_db: float
    ours: Run
    other: Run | None

    @property
    def behind(self) -> bool:
        return self.ours.true_db > self.baseline_db + 1

    @property
    def understated(self) -> bool:
        """Whether the error is over 6 dB above the stated one, with no warning."""
        return self.ours.stated_db is not None and not self.ours.warned and self.ours.true_db > self.ours.stated_db + 6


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


def cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def recover(program: Path, p: Problem, *, error_bars: bool) -> Run:
    with tempfile.TemporaryDirectory() as name:
        a, y, x, sd, confidence, said = (Path(name, file) for file in ("A.npy", "y.npy", "x.npy", "sd.npy", "p.npy", "said.json"))
        np.save(a, p.a)
        np.save(y, p.y)
        command: list[str | Path] = [program.resolve(), "recover", "--matrix", a, "--measurements", y, "--output", x, "--json", said, "--jobs", "1"]
        if p.shape[0] > 1:
            command += ["--shape", "{}x{}".format(*p.shape)]
        elif error_bars:
            command += ["--sd", sd, "--confidence", confidence]
        began = cpu_seconds()
        subprocess.run(command, check=True, capture_output=True)
        took, estimate, report = cpu_seconds() - began, np.load(x), json.loads(said.read_text())
        stated = report["nmse_bound_db"] if report["estimated_nmse_db"] is None else report["estimated_nmse_db"]
        bars = [np.load(file) if file.exists() else None for file in (sd, confidence)]
    return Run(estimate, nmse_db(estimate, p.x), stated, bool(report["warnings"]), report["method"], took, *bars)


def summarize_error_bars(outcomes: list[Outcome]) -> None:
    for signal in sorted({o.signal for o in outcomes}):
        covered = entries = confident = wrong = 0
        for o in outcomes:
            if o.signal == signal and o.ours.sd is not None and o.ours.confidence is not None:
                sure = o.ours.confidence >= 0.95
                covered, entries = covered + int(np.sum(abs(o.ours.x - o.x) <= 2 * o.ours.sd)), entries + len(o.x)
                confident, wrong = confident + int(np.sum(sure)), wrong + int(np.sum(sure & (o.ours.x * o.x <= 0)))
        if entries:
            print(f"  {signal}: {covered / entries:.1%} within two standard deviations; {wrong} of {confident} signs at 95% are wrong")


def summarize(title: str, outcomes: list[Outcome]) -> None:
    misses = [abs(o.ours.true_db - o.ours.stated_db) for o in outcomes if o.ours.stated_db is not None]
    print(f"{title}: {len(outcomes)}")
    print(f"  within 1 dB of the better baseline: {sum(not o.behind for o in outcomes)}")
    print(f"  median gain over it: {np.median([o.baseline_db - o.ours.true_db for o in outcomes]):.1f} dB")
    print(f"  errors stated: {len(misses)}; right to 3 dB: {sum(miss <= 3 for miss in misses)}")
    print(f"  over 6 dB too low with no warning: {sum(o.understated for o in outcomes)}")
    summarize_error_bars(outcomes)
    pairs = [(o.matrix, o.ours, o.other) for o in outcomes if o.other is not None]
    if pairs:
        gains = np.array([other.true_db - ours.true_db for _, ours, other in pairs])
        kinds = np.array([matrix for matrix, _, _ in pairs])
        ours_seconds, other_seconds = np.sum([(ours.cpu_seconds, other.cpu_seconds) for _, ours, other in pairs], axis=0)
        print(f"  against the other program: over 1 dB ahead on {np.sum(gains > 1)}, and behind on {np.sum(gains < -1)}")
        print("  mean gain in dB:", ", ".join(f"{kind} {gains[kinds == kind].mean():.2f}" for kind in np.unique(kinds)))
        print(f"  CPU seconds: {ours_seconds:.0f} against {other_seconds:.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="a built warmstart")
    parser.add_argument("--against", type=Path, help="another build to compare with, such as the last release")
    parser.add_argument("--first", type=int, default=160000, help="the first seed; those below served to develop the method")
    parser.add_argument("--count", type=int, default=560)
    parser.add_argument("--cache", type=Path, default=Path("results/recovery"), help="a folder for the baselines' errors")
    args = parser.parse_args()
    args.cache.mkdir(parents=True, exist_ok=True)
    outcomes = []
    for seed in range(args.first, args.first + args.count):
        p = draw(seed)
        other = recover(args.against, p, error_bars=False) if args.against else None
        baseline = min(baselines(p, args.cache / f"{seed}.json").values())
        o = Outcome(p.matrix, p.signal, p.x, baseline, recover(args.program, p, error_bars=True), other)
        outcomes.append(o)
        if o.behind or o.understated:
            stated = "" if o.ours.stated_db is None else f", stated {o.ours.stated_db:.1f}"
            print(f"{seed}: {p.matrix} {len(p.y)}×{len(p.x)}, {p.signal}: {o.ours.method} {o.ours.true_db:.1f}, baseline {baseline:.1f}{stated}", flush=True)
    for title, wanted in (("vectors", False), ("images", True)):
        if chosen := [o for o in outcomes if (o.signal == "image") == wanted]:
            summarize(title, chosen)


if __name__ == "__main__":
    main()
