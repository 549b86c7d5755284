"""Compiling kernels once, into a cache outside the installation."""

import hashlib
import inspect
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import event

_CORE = Path(__file__).parents[1] / "routing"
_lock = threading.Lock()


def kernel(function: Callable[..., Any]) -> Any:
    """Compile with Numba on first use, cache the result, and release the GIL while it runs."""
    return _compiled(function)


def hot_kernel(function: Callable[..., Any]) -> Any:
    """A kernel that allocates no arrays. It skips reference counting, which otherwise dominates short calls."""
    return _compiled(function, _nrt=False)


def inline_kernel(function: Callable[..., Any]) -> Any:
    """A hot kernel that is merged into the kernels that call it, so that passing named tuples costs nothing."""
    unwrapped = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return numba.njit(_nrt=False, forceinline=True, error_model="numpy", **unwrapped)(function)


def _compiled(function: Callable[..., Any], **options: Any) -> Any:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    with _lock:
        previous = numba.config.CACHE_DIR
        try:
            numba.config.CACHE_DIR = str(_cache_folder(Path(inspect.getfile(function)).parent))
            return numba.njit(cache=True, **options)(function)
        except RuntimeError:  # no folder can be written
            return numba.njit(**options)(function)
        finally:
            numba.config.CACHE_DIR = previous


@cache
def _cache_folder(package: Path) -> Path:
    """Numba notices changes in a kernel's own file only, so the folder is named after the files it may call into."""
    digest = hashlib.sha256()
    for source in sorted({*_CORE.glob("*kernel*.py"), *package.glob("*kernel*.py")}):
        digest.update(source.read_bytes())
    home = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    return Path(home) / "netdesign" / digest.hexdigest()[:16]


class Compilation(event.TimingListener):
    """Tells the user, once, that something is being compiled, and times it."""

    def __init__(self, say: Callable[[str], None]) -> None:
        super().__init__()
        self._say: Callable[[str], None] | None = say

    def on_start(self, happening: object) -> None:
        super().on_start(happening)
        if self._say:
            self._say("compiling kernels for this step; they are kept, and this does not count against the time limit")
            self._say = None

    @property
    def seconds(self) -> float:
        return self.duration if self.done else 0.0


@contextmanager
def announcing_compilation(say: Callable[[str], None]) -> Iterator[Compilation]:
    with event.install_listener("numba:compile", Compilation(say)) as compilation:
        yield compilation
