"""A networked simulator of Siemens & Halske block working.

The names in `__all__` are the whole public API (docs/api.md). Every module is private.
"""

from typing import TYPE_CHECKING

from blocknet.errors import BadInput

if TYPE_CHECKING:
    from blocknet.api import Line, LinkReport, Result, StepFailed, run

__all__ = ["BadInput", "Line", "LinkReport", "Result", "StepFailed", "run"]


def __getattr__(name: str) -> object:
    # Imported on first use, so that a post's process does not carry the simulator.
    if name in __all__:
        from importlib import import_module

        return getattr(import_module("blocknet.api"), name)
    raise AttributeError(f"module 'blocknet' has no attribute {name!r}")
