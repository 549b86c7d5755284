"""Runs on this machine. Each worker is a process of its own, so that losing one loses no other run.

The pools of loky and `concurrent.futures` fail every open run when one worker dies, and outlive a killed parent.
"""

import json
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress

from netdesign.sweep.grid import Variant, label
from netdesign.sweep.worker import Answer

_TRIES = 2
# Unlike `multiprocessing`, this does not run the caller's script again in each worker.
_COMMAND = (sys.executable, "-P", "-c", "from netdesign.sweep.worker import main; main()")


def run_locally(
    variants: list[Variant], workers: int, notify: Callable[[str], None]
) -> Generator[tuple[Variant, Answer], None, None]:
    """Each answer as soon as it is there. Closing the generator ends the workers."""
    pool, threads = _Pool(notify), ThreadPoolExecutor(workers)
    try:
        asked = {threads.submit(pool.ask, variant): variant for variant in variants}
        for future in as_completed(asked):
            yield asked.pop(future), future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        pool.kill()
        threads.shutdown()
        pool.release()


class _Pool:
    """One process for each thread that asks."""

    def __init__(self, notify: Callable[[str], None]) -> None:
        self._notify = notify
        self._processes: dict[int, subprocess.Popen[str]] = {}
        self._lock, self._closed = threading.Lock(), False

    def ask(self, variant: Variant) -> Answer:
        for left in reversed(range(_TRIES)):
            if (process := self._own()) is None:
                break
            assert process.stdin and process.stdout
            with suppress(OSError, ValueError):
                print(json.dumps(variant.order), file=process.stdin, flush=True)
                return Answer(*json.loads(process.stdout.readline()))
            process.kill()
            lost = f"its worker process was lost (exit status {process.wait()})"
            if not left:
                return Answer(error=lost)
            if not self._closed:
                self._notify(f"{label(variant.values)}: {lost}; trying again")
        return Answer(error="the sweep was stopped")

    def _own(self) -> "subprocess.Popen[str] | None":
        with self._lock:
            if self._closed:
                return None
            process = self._processes.get(threading.get_ident())
            if process is None or process.poll() is not None:
                _release(process)
                self._processes[threading.get_ident()] = process = subprocess.Popen(
                    _COMMAND,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    text=True,
                    env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
                    start_new_session=True,  # Ctrl-C is for the sweep, which then ends its workers
                )
            return process

    def kill(self) -> None:
        with self._lock:
            self._closed = True
            for process in self._processes.values():
                process.kill()

    def release(self) -> None:
        for process in self._processes.values():
            _release(process)


def _release(process: "subprocess.Popen[str] | None") -> None:
    if process:
        with suppress(OSError), process:
            pass  # leaving the context closes the pipes and waits
