"""The one way in which a function is compiled to machine code."""

import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compile at the first call, to code that releases the interpreter's lock and is kept on disk for later runs.

    numba keeps the code beside the source, or else in the user's cache folder. Where it can write to neither, each run
    compiles afresh: a shared temporary folder would let another user choose the code that we load.
    """
    if getattr(sys, "frozen", False):
        # numba names the cache after the code's file. In a bundle that path is relative, so every working folder would
        # get a cache of its own.
        function.__code__ = function.__code__.replace(co_filename=function.__globals__["__file__"])
    try:
        return cast(Function, numba.njit(nogil=True, cache=True)(function))
    except RuntimeError:  # numba's way of saying that it found no folder to write to
        return cast(Function, numba.njit(nogil=True)(function))
