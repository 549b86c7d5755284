"""Compiling kernels once, into a cache outside the installation."""

import hashlib
import inspect
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import event

_CORE = Path(__file__).parents[1] / "routing"
_lock = threading.Lock()
_uncached: set[str] = set()
"""The kernels for which no cache folder can be written."""
_CALL = "import importlib, sys; getattr(importlib.import_module(sys.argv[1]), sys.argv[2])()"
_MOST_WAITING = 300.0
"""Seconds, after which a second process is given up, and its kernels are compiled here."""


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
            _uncached.add(function.__name__)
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
        self._handed_over: Callable[[], None] | None = None
        self._process: subprocess.Popen | None = None

    def on_start(self, happening: object) -> None:
        super().on_start(happening)
        if self._say:
            self._say("compiling kernels for this step; they are kept, and this does not count against the time limit")
            self._say = None
        if self._handed_over:
            self._process, self._handed_over = _in_second_process(self._handed_over), None

    @contextmanager
    def meanwhile(self, compile_kernels: Callable[[], None] | None) -> Iterator[None]:
        """If the body has to compile, let a second process call this module-level function, which fills the cache.

        Numba compiles one kernel at a time in a process. Should the other fail, its kernels compile here at first use.
        """
        self._handed_over = None if _uncached else compile_kernels
        try:
            yield
            if self._process:
                # To all who keep a time limit, the wait is compilation.
                with event.trigger_event("numba:compile"), suppress(subprocess.TimeoutExpired):
                    self._process.wait(_MOST_WAITING)
        finally:
            if self._process:
                self._process.kill()
                self._process.wait()
            self._handed_over = self._process = None

    @property
    def seconds(self) -> float:
        return self.duration if self.done else 0.0


def _in_second_process(function: Callable[[], None]) -> subprocess.Popen | None:
    if not sys.executable or getattr(sys, "frozen", False):  # then there is no interpreter to start
        return None
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-c", _CALL, function.__module__, function.__name__],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
    except OSError:
        return None


@contextmanager
def announcing_compilation(say: Callable[[str], None]) -> Iterator[Compilation]:
    with event.install_listener("numba:compile", Compilation(say)) as compilation:
        yield compilation
