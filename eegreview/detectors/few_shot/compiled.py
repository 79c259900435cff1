"""Compiling loops with numba, so that a cache which cannot be used costs time and nothing else."""

import pickle
from collections.abc import Callable
from functools import wraps
from typing import Any

import numba

_SETTINGS = {"nogil": True, "fastmath": True, "error_model": "numpy"}


def inner(function: Callable[..., Any]) -> Callable[..., Any]:
    """For a function that only compiled code calls. It is cached as a part of its caller."""
    return numba.njit(**_SETTINGS)(function)


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile at the first call, release the interpreter lock, and keep the machine code on disk.

    numba writes beside the source, or in the user's cache folder where the installation is read-only or
    frozen. Where it can do neither, or its files are damaged, each process compiles for itself.
    """
    uncached = inner(function)
    try:
        chosen = numba.njit(cache=True, **_SETTINGS)(function)
    except RuntimeError:
        return uncached

    @wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal chosen
        try:
            return chosen(*arguments)
        except (OSError, EOFError, pickle.UnpicklingError):
            chosen = uncached
            return chosen(*arguments)

    return call
