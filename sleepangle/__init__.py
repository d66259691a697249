"""SleepAngle: review home sleep studies and see at which body angle breathing fails.

The names in `__all__` are the public interface. Every submodule is internal and may change.
"""

from typing import TYPE_CHECKING

from sleepangle.errors import InputError
from sleepangle.version import VERSION as __version__

if TYPE_CHECKING:
    from sleepangle.api import Comparison, Result, analyze, compare

__all__ = ["Comparison", "InputError", "Result", "__version__", "analyze", "compare"]


def __getattr__(name: str) -> object:
    # On first use, so that `sleepangle --help` need not wait for NumPy.
    if name in __all__:
        from sleepangle import api

        return getattr(api, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    # So that a notebook completes the names that are not loaded yet.
    return sorted({*globals(), *__all__})
