"""Runs on a Dask cluster. Its scheduler gives the runs of a lost worker to the others."""

import logging
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from netdesign.errors import InputError, Problem
from netdesign.sweep.grid import Variant
from netdesign.sweep.worker import Answer, plan_variant

_CONNECT_SECONDS, _POLL_SECONDS = 10, 3


def run_on_cluster(
    variants: list[Variant], address: str, notify: Callable[[str], None]
) -> Generator[tuple[Variant, Answer], None, None]:
    """Each answer as soon as it is there. Closing the generator withdraws the runs that have not begun."""
    try:
        import distributed
    except ImportError:
        raise InputError("a scheduler needs Dask: pip install 'dask[distributed]'") from None
    try:  # a client that is given a malformed address hangs as it is collected
        port = distributed.comm.get_address_host_port(address)[1]
    except ValueError:
        port = 0
    if not 0 < port < 2**16:
        raise InputError(f"a scheduler's address is like tcp://HOST:8786, not {address!r}")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(Problem(f"no Dask scheduler answers: {error}", place=address)) from None
    with _without_tracebacks(), client, client.as_current():
        asked = {client.submit(plan_variant, variant.order, pure=False): variant for variant in variants}
        deserted = False
        while asked:
            with suppress(TimeoutError, distributed.CancelledError):
                distributed.wait(list(asked), timeout=_POLL_SECONDS, return_when="FIRST_COMPLETED")
            done = [future for future in asked if future.done() or client.status != "running"]
            for future in done:
                yield asked.pop(future), _answer(future)
            with suppress(OSError):
                was, deserted = deserted, not done and not client.nthreads()
                if deserted and not was:
                    notify(f"the cluster has no workers; {len(asked)} runs wait for one")


@contextmanager
def _without_tracebacks() -> Iterator[None]:
    """The client logs them when its scheduler is lost, which the runs report in plain words."""
    logger = logging.getLogger("distributed.client")

    def plain(record: logging.LogRecord) -> bool:
        return not record.exc_info

    logger.addFilter(plain)
    try:
        yield
    finally:
        logger.removeFilter(plain)


def _answer(future: Any) -> Answer:
    from distributed import CancelledError, KilledWorker

    try:
        return Answer(*future.result()) if future.done() else Answer(error="the scheduler was lost")
    except KilledWorker:
        return Answer(error="every worker that took this run was lost")
    except CancelledError:
        return Answer(error="the scheduler was lost, or cancelled this run")
    except Exception as error:
        return Answer(error=f"the cluster could not run it: {type(error).__name__}: {error}")
