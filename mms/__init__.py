"""Manufactured solutions for generalized time-fractional diffusion equations.

Names load when first used, so that `mms --help` does not wait for SymPy.
"""

import importlib
import importlib.util
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mms.errors import InputError

__version__ = "1.0.0"

if TYPE_CHECKING:
    from mms.auditing import audit
    from mms.case import Case, load
    from mms.deriving import derive, to_code
    from mms.operator import gfd
    from mms.results import Result, Sweep, load_result
    from mms.solving import solve
    from mms.sweeping import sweep
    from mms.symbolic.functions import mittag_leffler
    from mms.verifying import assert_order, check, verify

_HOMES = {
    "Case": "case",
    "Result": "results",
    "Sweep": "results",
    "assert_order": "verifying",
    "audit": "auditing",
    "check": "verifying",
    "derive": "deriving",
    "gfd": "operator",
    "load": "case",
    "load_result": "results",
    "mittag_leffler": "symbolic.functions",
    "solve": "solving",
    "sweep": "sweeping",
    "to_code": "deriving",
    "verify": "verifying",
}

__all__ = [
    "Case",
    "InputError",
    "Result",
    "Sweep",
    "assert_order",
    "audit",
    "check",
    "derive",
    "gfd",
    "load",
    "load_result",
    "mittag_leffler",
    "solve",
    "sweep",
    "to_code",
    "verify",
]


def _require_our_solver() -> None:
    found = importlib.util.find_spec("solver")
    origin = Path(found.origin) if found and found.origin else None
    if origin and not (origin.name == "__init__.py" and origin.with_name("stepping.py").exists()):
        raise ImportError(
            f"{origin} shadows the package `solver`, which gfd-mms needs. Rename it, say to "
            "my_solver.py, or leave it and run `mms verify CASE --solver solver.py:FUNC`."
        )


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'mms' has no attribute {name!r}")
    _require_our_solver()
    globals()[name] = getattr(importlib.import_module(f"mms.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
