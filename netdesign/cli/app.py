"""The commands put together, and errors turned into exit statuses."""

import gc
import io
import os
import sys
from contextlib import redirect_stderr
from typing import Annotated

import typer

from netdesign.cli import checking, comparing, deducing, evaluating, inputs, planning, presenting, roadmap, sweeping
from netdesign.cli.streams import Forgiving
from netdesign.cli.terminal import Exit, complain
from netdesign.errors import InputError, NetdesignError
from netdesign.interrupts import run_to_the_end

app = typer.Typer(
    help="Design survivable IP networks: hubs, links, cards and OSPF/IS-IS weights, with proved bounds.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for commands in (planning, roadmap, checking, evaluating, comparing, deducing, presenting, sweeping, inputs):
    commands.register(app)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print("netdesign", version("netdesign"))
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def run(arguments: list[str] | None = None) -> int:
    """Run one command and return its exit status."""
    with redirect_stderr(Forgiving(sys.stderr)):
        return _run(arguments)


def _run(arguments: list[str] | None) -> int:
    try:
        app(arguments, prog_name="netdesign")
    except SystemExit as request:
        return request.code if isinstance(request.code, int) else Exit.DONE
    except KeyboardInterrupt:
        return Exit.INTERRUPTED
    except NetdesignError as error:
        complain(str(error))
        return Exit.BAD_INPUT if isinstance(error, InputError) else Exit.FAULT
    except Exception as error:
        if os.environ.get("NETDESIGN_DEBUG"):
            raise
        complain(f"internal fault: {type(error).__name__}: {error} (set NETDESIGN_DEBUG=1 for a traceback)")
        return Exit.FAULT
    return Exit.DONE


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    status = run_to_the_end(run, Exit.INTERRUPTED)
    workers = sys.modules.get("netdesign.solving.workers")
    if workers and workers.stragglers():  # a solver thread in native code could crash the interpreter's shutdown
        for stream in (sys.stdout, sys.stderr):
            Forgiving(stream).flush()
        os._exit(status)
    gc.freeze()  # collecting the solvers' modules at exit would take most of a second
    sys.exit(status)
