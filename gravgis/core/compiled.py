"""Inner loops, compiled on first use and kept on disk.

Numba's cache notices changes to a kernel's own file only, so a kernel calls nothing from another.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])
# Sums may be reordered, which lets them use vector registers. NaN keeps its meaning.
_SETTINGS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "reassoc", "nsz"}}


def kernel(function: _Function) -> _Function:
    try:
        return cast(_Function, numba.njit(cache=True, **_SETTINGS)(function))
    except RuntimeError:  # no folder can be written to
        return cast(_Function, numba.njit(**_SETTINGS)(function))


def inlined(function: _Function) -> _Function:
    """A formula that kernels use."""
    return cast(_Function, numba.njit(inline="always", **_SETTINGS)(function))
