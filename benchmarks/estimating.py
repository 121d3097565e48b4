"""The speed of `estimate`, and how often its limits hold the truth.

python benchmarks/estimating.py            the bootstrap against a loop, and files of growing size
python benchmarks/estimating.py coverage   the share of simulated studies whose limits hold λ
"""

import sys
import tempfile
import time
import timeit
import tracemalloc
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import popteach as pt
from popteach.census import bootstrap
from popteach.census.bootstrap import Steps
from popteach.reading.census_records import MAX_LINES

# Illustrative rates
U = np.array([[0.1, 0, 0, 0], [0.5, 0.5, 0.05, 0], [0, 0.25, 0.6, 0.1], [0, 0, 0.2, 0.8]])
FERTILITY = np.array([0, 0, 0.3, 0.9])
N, RESAMPLES = len(U), 2000
rng = np.random.default_rng(1)


def simulated(size: int, fractional: bool = False) -> Steps:
    stage = np.arange(size) % N
    fate = (rng.random(size) > U.cumsum(axis=0)[:, stage]).sum(axis=0)
    mean = FERTILITY[stage]
    young = mean * rng.lognormal(-0.5, 1, size) if fractional else rng.poisson(mean)
    return Steps(stage, fate, young.astype(float))


def quick(steps: Steps) -> list[Any]:
    stack = bootstrap.resample(steps, N, np.eye(N, 1), RESAMPLES, rng)
    return [bootstrap.limits(x) for x in bootstrap.solve(stack) if len(x)]


def loop(steps: Steps) -> list[Any]:
    """The same limits, from a loop that is itself written for speed."""
    stage, fate, young = steps
    cells, rates, elasticities = fate * N + stage, [], []
    for _ in range(RESAMPLES):
        rows = rng.integers(len(stage), size=len(stage))
        fates = np.bincount(cells[rows], minlength=N * N + N).reshape(N + 1, N)
        A = fates[:N] / fates.sum(axis=0)
        A[0] += np.bincount(stage[rows], young[rows]) / fates.sum(axis=0)
        roots, W = np.linalg.eig(A)
        k = roots.real.argmax()
        rates.append(roots[k].real)
        elasticities.append(np.outer(np.linalg.inv(W)[k], W[:, k]).real * A / rates[-1])
    return [np.percentile(x, [2.5, 97.5], axis=0) for x in (rates, elasticities)]


def seconds(work: Callable[[], Any], repeats: int = 1) -> float:
    return min(timeit.repeat(work, timer=time.process_time, number=1, repeat=repeats))


def speed(file: Path, most: int) -> None:
    for fractional in (False, True):
        steps = simulated(10_000, fractional)
        ours, theirs = seconds(partial(quick, steps), 20), seconds(partial(loop, steps), 3)
        kind = "fractional" if fractional else "whole"
        print(f"10,000 records, {kind} offspring: {ours:.4f} s, {theirs / ours:.0f}× the loop")
    estimate = partial(pt.estimate, file, stage="stage", offspring="young", dead=N)
    forms = {
        "a row a step": partial(estimate, fate="fate"),
        "a row a census": partial(estimate, id="tag", time="year"),
        "columns for each census": partial(estimate, stage="stage*", offspring="young*"),
    }
    for form, work in forms.items():
        costs = []
        for size in (most // 100, most // 10, most):
            if "step" in form:
                file.write_text("stage,fate,young\n")
                rows = [*map("{},{},{}\n".format, *simulated(size))]
            elif "columns" in form:  # each of the two censuses counts as a row
                file.write_text("stage2021,stage2022,young2021\n")
                rows = [*map("{},{},{}\n".format, *simulated(size // 2))]
            else:
                file.write_text("tag,year,stage,young\n")
                pair = "{0},1,{1},{3}\n{0},2,{2},0\n"
                rows = [*map(pair.format, range(size), *simulated(size // 2))]
            with file.open("a") as opened:
                opened.writelines(rows)
            took = seconds(work, 5)
            tracemalloc.start()
            work()
            peak = tracemalloc.get_traced_memory()[1] / 1e6
            tracemalloc.stop()
            print(f"{size:,} rows, {form}: {took:.2f} s, {peak:.0f} MB")
            costs.append((took, peak))
        slower, larger = np.divide(costs[-1], costs[-2])
        print(f"Ten times the rows take {slower:.1f}× the time and {larger:.1f}× the memory")

    def refuse() -> None:
        with suppress(pt.ModelError):
            forms["a row a step"]()
            raise AssertionError("It was not refused.")

    file.write_text("stage,fate,young\n" + "0,0,0\n" * (MAX_LINES + 1))
    print(f"{MAX_LINES + 1:,} rows are refused in {seconds(refuse):.2f} s")


def coverage(studies: int = 1000) -> None:
    true = pt.growth_rate(U + np.outer(np.eye(N)[0], FERTILITY))
    for size in (40, 100, 400, 4000):
        shares = []
        for fractional in (False, True):
            found = np.array([quick(simulated(size, fractional))[0] for _ in range(studies)])
            shares.append(np.mean((found[:, 0] <= true) & (true <= found[:, 1])))
        print(f"{size // N} records a stage: {shares[0]:.1%} whole, {shares[1]:.1%} fractional")


if __name__ == "__main__":
    if sys.argv[1:] == ["coverage"]:
        coverage()
    else:
        with tempfile.TemporaryDirectory() as folder:
            speed(Path(folder, "records.csv"), 1_000_000)
