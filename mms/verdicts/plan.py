"""Which studies to run, on which grids, and what each should show."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mms.case import Case
from mms.errors import InputError, whole_number
from mms.posing.build import read_number
from mms.posing.equation import Equation
from mms.posing.keys import study_keys
from mms.prediction import Expectation
from mms.solving import DEFAULT_SCHEME, as_input_error, find_grading, find_scheme
from mms.symbolic.field import scatter
from mms.symbolic.numeric import Constants
from solver.memory import require_room
from solver.schemes import Scheme

# By (user's solver, dimension): the finest (nx, nt) always reached, and the budget for more.
ALWAYS = {
    (False, 1): (128, 512),
    (False, 2): (64, 256),
    (True, 1): (256, 512),
    (True, 2): (64, 128),
}
BUDGET = {
    (False, 1): (4096, 16384),
    (False, 2): (256, 4096),
    (True, 1): (1024, 2048),
    (True, 2): (128, 512),
}


@dataclass(frozen=True)
class Options:
    """The keywords of `verify`. None leaves the choice to the case's studies, then to us."""

    scheme: str | None = None
    grading: float | str | None = None
    norm: str | None = None
    refine: str | None = None
    nx: Any = None
    nt: Any = None
    solver: Callable[..., Any] | str | None = None
    time_order: float | str | None = None
    space_order: float | str | None = None
    max_nx: int | None = None
    max_nt: int | None = None


@dataclass(frozen=True)
class Plan:
    refine: str
    norm: str
    scheme: Scheme
    grading: float
    grids: list[tuple[int, int]]
    always: int  # this many grids run before any verdict ends the study
    expected: Expectation
    time_order: float  # at the final time
    space_order: float
    listed: bool  # the user gave the grids
    plain: bool = False  # the user fixed the other grid, and will want the plain errors too
    unclaimed: bool = False  # the order of a user's solver was not stated, only presumed
    claim: float | None = None  # the stated order, where only a linear first step would miss it


def plan_studies(case: Case, options: Options) -> list[Plan]:
    names = ("scheme", "grading", "norm", "refine", "nx", "nt")
    given = study_keys({name: getattr(options, name) for name in names})
    own_grids = given.keys() & {"refine", "nx", "nt"}
    listed = [] if own_grids else case._equation.keys.get("study", [])
    studies = [each for study in listed or [{}] for each in _spelt_out(study | given, bool(listed))]
    if options.solver is not None and all(study["refine"] != "both" for study in studies):
        # Differences between runs cannot show a wrong limit, so this study is never left out.
        shared = {name: value for name, value in studies[0].items() if name not in ("nx", "nt")}
        lists = {name: given[name] for name in ("nx", "nt") if isinstance(given.get(name), list)}
        norm = "l2" if shared.get("norm") == "l2" else "final"
        studies.append(shared | lists | {"refine": "both", "norm": norm, "paired": False})
    return [_plan(case, study, options) for study in studies]


def _spelt_out(study: dict[str, Any], from_case: bool) -> list[dict[str, Any]]:
    """A study that does not say what it refines stands for a time study and a space study."""
    if "refine" in study:
        return [study]
    lists = [name for name in ("nt", "nx") if isinstance(study.get(name), list)]
    if from_case and lists:
        return [
            study
            | {"refine": {"nt": "time", "nx": "space"}[lists[0]] if len(lists) == 1 else "both"}
        ]
    return [
        {name: value for name, value in study.items() if (name, name in lists) not in unused}
        | {"refine": refine}
        for refine, unused in (
            ("time", [("nx", True), ("nt", False)]),
            ("space", [("nt", True), ("nx", False)]),
        )
    ]


def read_order(label: str, given: Any, constants: Constants) -> float:
    order = read_number(label, given, constants)
    if not 0 < order <= 20:
        raise InputError(f'{label} must lie between 0 and 20, as "2 - alpha" does, not {order:g}')
    return order


def _plan(case: Case, study: dict[str, Any], options: Options) -> Plan:
    equation, predictor, refine = case._equation, case._predictor, study["refine"]
    scheme, norm = find_scheme(study.get("scheme", DEFAULT_SCHEME)), study.get("norm", "final")
    p, q = float(scheme.order(case.alpha)), 2.0
    if options.time_order is not None:
        p = read_order("time_order", options.time_order, equation.constants)
    if options.space_order is not None:
        q = read_order("space_order", options.space_order, equation.constants)
    # A solver said to do better than the scheme must also start better than the scheme does.
    worthy = min(max(math.ceil(p + case.alpha - 1 - 1e-9), 2), 4)
    degree = scheme.start_degree if p < scheme.order(case.alpha) + 1e-9 else worthy
    grading = find_grading(case, study.get("grading", 1), p, degree, norm)
    in_time, in_space = predictor.time(p, degree, grading, norm), predictor.space(q)
    expected = in_time if refine == "time" else in_space
    if refine == "both":
        order = min(in_time.order, in_space.order)
        why = (
            f"Expected {order:.4g}, the lower of {in_time.order:.4g} in time and {q:.4g} in space."
        )
        # Errors of opposite sign and like order cancel, and the order dips as they part again.
        slack = 0.0 if abs(in_time.order - q) > 0.5 else 0.3
        least = min(in_time.least, in_space.least, order - slack)
        expected = replace(in_time, order=order, least=least, why=why)
    grids, always = _grids(equation, study, options)
    theirs = options.solver is not None and "scheme" not in study
    start_limited = refine == "time" and in_time.order < p
    start_limited = start_limited and predictor.time(p, 2, grading, norm).order == p
    return Plan(
        refine,
        norm,
        scheme,
        grading,
        grids,
        always,
        expected,
        time_order=predictor.time(p, degree, grading, "final").order,
        space_order=q,
        listed=_lists_grids(study),
        plain={"time": "nx", "space": "nt"}.get(refine) in study,
        unclaimed=theirs and options.time_order is None,
        claim=p if theirs and start_limited and options.time_order is not None else None,
    )


def resolution(equation: Equation, axes: range) -> int:
    """By what power of 2 the grids must grow along these axes, for 8 intervals to follow u."""
    points = scatter(equation.box, 64)
    for factor in (1, 2, 4, 8, 16):
        bends = []
        for axis in axes:
            low, high = list(equation.box.values())[axis]
            h = (high - low) / (8 * factor)
            centre = np.clip(points[axis], low + 2 * h, high - h)
            left, middle, right = (
                equation.exact(*points[:axis], centre + shift, *points[axis + 1 :])
                for shift in (-h, 0, h)
            )
            bends.append(np.abs(left - 2 * middle + right).max())
            # A wave that this very step misses still shows at a step out of tune with it.
            skew = equation.exact(*points[:axis], centre + 0.38 * h, *points[axis + 1 :])
            bends.append(np.abs(skew - 0.62 * middle - 0.38 * right).max())
        if max(bends) <= 0.7 * equation.size:
            break
    return factor


def _doubling(first: int, most: int) -> list[int]:
    """From `first` up to `most`; from lower down if that would give fewer than five grids."""
    counts = [first * 2**k for k in range(-4, 40) if first * 2**k <= most]
    counts = [int(count) for count in counts if count >= 2 and count % 1 == 0]
    return counts[min(sum(count < first for count in counts), max(len(counts) - 5, 0)) :]


def _grids(equation: Equation, study: dict[str, Any], options: Options) -> tuple[list, int]:
    dimension, theirs, refine = len(equation.space), options.solver is not None, study["refine"]
    finer_x = resolution(equation, range(dimension))
    finer_t = resolution(equation, range(dimension, dimension + 1))
    always_x, always_t = ALWAYS[theirs, dimension]
    budget_x, budget_t = BUDGET[theirs, dimension]
    max_nx = budget_x if options.max_nx is None else whole_number("max_nx", options.max_nx, 8)
    max_nt = budget_t if options.max_nt is None else whole_number("max_nt", options.max_nt, 8)
    first_x, first_t = 8 // dimension * finer_x, 16 // dimension * finer_t
    if theirs and refine == "both" and dimension == 1:
        first_t *= 2
    fixed_x = min((64 // dimension if theirs else 16) * finer_x, max_nx)
    nx = study.get("nx", fixed_x if refine == "time" else _doubling(first_x, max_nx))
    nt = study.get(
        "nt", min(first_t * 2, max_nt) if refine == "space" else _doubling(first_t, max_nt)
    )
    for name, value, refined in (("nx", nx, refine != "time"), ("nt", nt, refine != "space")):
        if isinstance(value, list) != refined:
            form = f"a list, as in {name} = [16, 32, 64, 128]" if refined else "one count"
            raise InputError(f'with refine = "{refine}", {name} must be {form}')
        if theirs and refined and not _nested(value):
            raise InputError(
                f"{name} must grow by one whole factor, as [16, 32, 64, 128] does, since runs of "
                "your solver are compared node by node"
            )
    if refine != "both":
        grids = [(nx, n) for n in nt] if refine == "time" else [(n, nt) for n in nx]
    elif len(nx) != len(nt) and study.keys() >= {"nx", "nt"} and study.get("paired", True):
        raise InputError('with refine = "both", the lists nx and nt must be equally long')
    else:
        grids = list(zip(nx, nt))
    with as_input_error():
        for count, steps in grids:
            require_room([count] * dimension, steps, keep_all=theirs, history="auto")
    if _lists_grids(study):
        return grids, len(grids)
    reach_x = math.inf if refine == "time" else always_x * finer_x
    reach_t = math.inf if refine == "space" else always_t * finer_t
    always = sum(count <= reach_x and steps <= reach_t for count, steps in grids)
    return grids, min(max(always, 5), len(grids))


def _lists_grids(study: dict[str, Any]) -> bool:
    return any(isinstance(study.get(name), list) for name in ("nx", "nt"))


def _nested(counts: list[int]) -> bool:
    factor = counts[1] // counts[0]
    return all(fine == coarse * factor for coarse, fine in zip(counts, counts[1:]))
