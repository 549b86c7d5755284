"""Refusing an output path that would cost the user a file."""

from collections.abc import Iterable
from pathlib import Path

from netdesign.errors import InputError, Problem
from netdesign.files import check_writable, same_file

FOREIGN = (".csv", ".tsv", ".xlsx", ".xml", ".graphml", ".gml", ".graph", ".demands")


def check_output(output: Path, sources: Iterable[Path] = ()) -> None:
    check_writable(output)
    if any(same_file(output, source) for source in sources):
        raise InputError(Problem("this is an input; choose another output", str(output)))


def refuse_suffixes(output: Path, suffixes: Iterable[str], advice: str) -> None:
    if output.suffix.lower() in suffixes:
        raise InputError(Problem(advice, str(output)))
