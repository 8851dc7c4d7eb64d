"""How often the verdict is right: on seeded bugs, and on correct runs.

python -m benchmarks.verdicts [--seed N] [--runs N]
"""

import argparse
import random
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import mms
from benchmarks.bugs import BUGS, Bug
from benchmarks.textbook import SCHEMES, textbook

ALPHAS = (0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95)
# Each scale comes with its interval, and with v = z(t) - z(t0).
SCALES = (
    ("t", [0, 1], "t"),
    ("t", [0, 2], "t"),
    ("t^2", [0, 1], "(t^2)"),
    ("sqrt(t)", [0, 1], "sqrt(t)"),
    ("log(t)", [1, 2], "log(t)"),
    ("t + sin(t)/2", [0, 1], "(t + sin(t)/2)"),
    ("exp(t)", [0, 1], "(exp(t) - 1)"),
)
WEIGHTS = ("1", "1", "exp(t)", "1 + t^2", "exp(-t/2)")
SOLUTIONS = (
    "t^3*sin(pi*x)",
    "exp(-t)*sin(pi*x)",
    "(1 + V + V^3)*cos(2*x)",
    "(V^2 + V^3)*exp(x)",
    "sin(2*t + x)",
    "(V^alpha + V^3)*sin(pi*x)",
    "(1 + V^alpha)*cos(x)",
    "V^(1 + alpha)*sin(2*x)",
    "V^2.5*exp(-x)",
)
TERMS: tuple[dict[str, Any], ...] = (
    {},
    {},
    {},
    {"diffusion": "1 + x*t"},
    {"diffusion": "0.1", "advection": "1"},
    {"reaction": "-u^3"},
    {"boundary": {"left": "neumann", "right": {"robin": 1}}},
)


def correct_runs(count: int, seed: int) -> list[tuple[dict, dict, bool]]:
    """Case keys, options, and whether the solver is the textbook one or ours."""
    pick, runs = random.Random(seed).choice, []
    for index in range(count):
        (z, t, v), theirs = pick(SCALES), index % 2 == 0
        keys = {"u": pick(SOLUTIONS).replace("V", v), "alpha": pick(ALPHAS), "z": z, "t": t}
        # A solver that is handed t and z(t) cannot be graded strongly unless both start at 0.
        gradings = (1, 1, 2) if theirs and z in ("log(t)", "exp(t)") else (1, 1, 2, "auto")
        options = {
            "scheme": pick(SCHEMES if theirs else (*SCHEMES, "L2")),
            "grading": pick(gradings),
            "norm": pick(("final", "max", "l2")),
        }
        runs.append((keys | {"w": pick(WEIGHTS)} | pick(TERMS), options, theirs))
    return runs


def verify_correct(run: tuple[dict, dict, bool]) -> mms.Result:
    keys, options, theirs = run
    solver = partial(textbook, scheme=options["scheme"]) if theirs else None
    return mms.verify(mms.Case(**keys), solver=solver, **options)


def verify_bug(bug: Bug, *, switched_on: bool = True) -> mms.Result:
    solver = partial(textbook, scheme=bug.scheme, bug=bug.name if switched_on else None)
    return mms.verify(mms.Case(**bug.case), solver=solver, scheme=bug.scheme, grading=bug.grading)


def tally(title: str, labels: list, results: list[mms.Result], wanted: str) -> Counter:
    counts = Counter(result.verdict for result in results)
    print(f"{title}: {len(results)} runs, {dict(counts.most_common())}", flush=True)
    for label, result in zip(labels, results):
        if result.verdict != wanted:
            print(f"  {result.verdict}: {label}\n    {result.reason}")
    return counts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--runs", type=int, default=300)
    arguments = parser.parse_args()
    runs = correct_runs(arguments.runs, arguments.seed)
    controls = list({(bug.scheme, str(bug.case), bug.grading): bug for bug in BUGS}.values())
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(verify_bug, BUGS))
        bugs = tally("Seeded bugs", [bug.name for bug in BUGS], results, "fail")
        results = list(pool.map(partial(verify_bug, switched_on=False), controls))
        good = tally("The same cases, bug off", [bug.name for bug in controls], results, "pass")
        good += tally("Correct runs", runs, list(pool.map(verify_correct, runs)), "pass")
    caught = bugs["pass"] + bugs["exact"] == 0 and bugs["fail"] >= 0.9 * bugs.total()
    trusted = good["fail"] == 0 and good["pass"] >= 0.9 * good.total()
    return 0 if caught and trusted else 1


if __name__ == "__main__":
    raise SystemExit(main())
