"""Where the plan of a run goes: its output, its checkpoint, and another place if the output fails."""

import itertools
import os
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from netdesign.cli.outputs import check_output
from netdesign.cli.terminal import complain, note
from netdesign.errors import InputError
from netdesign.files import check_writable, is_stream, same_file

if TYPE_CHECKING:
    from netdesign.plan import Plan

_LONGEST_STEM = 200  # bytes: file systems take 255, and a checkpoint's name adds a few words


class Destination:
    """Checks the output before the run, and sees to it that the run's plan is saved somewhere."""

    def __init__(self, output: Path | None, sources: list[Path], start: Path | None) -> None:
        from netdesign.plan.file import check_replaceable

        if output:
            check_output(output, sources)
            check_replaceable(output)
        self.output, self._start = output, start
        self._name = _short(sources[0].stem)
        if output and not is_stream(output):
            stem = output.with_name(f"{_short(output.stem)}.checkpoint")
        else:  # several runs of one scenario may be under way in this folder
            stem = Path(f"{self._name}-{os.getpid()}.checkpoint")
        self._leftovers = list(itertools.takewhile(os.path.lexists, _numbered(stem, ".json")))
        for file in self._leftovers:
            if not self._is_start(file):
                note(f"{file} is left from an earlier run; go on from it with --start, or remove it")
        self.checkpoint = _first_free(stem, ".json")

    def _is_start(self, file: Path) -> bool:
        return self._start is not None and same_file(file, self._start)

    def save(self, plan: "Plan") -> Path | None:
        """Returns where the plan is: at the output if that can be. Without an output, the run was interrupted."""
        from netdesign.plan.file import check_replaceable

        if self.output:
            try:
                check_replaceable(self.output)
                plan.save(self.output)
            except InputError as error:
                complain(str(error))
            else:
                for file in filter(self._is_start, self._leftovers):
                    _remove(file)
                return self.output
        name = f"{self._name}-{'rescued' if self.output else 'interrupted'}"
        for folder in _spare_folders():
            if spare := _first_free(folder / name, ".plan.json"):
                with suppress(InputError):
                    plan.save(spare)
                    return spare
        complain("the plan could not be saved in this folder, nor in the home or the temporary folder")
        return None

    def remove_checkpoint(self) -> None:
        if self.checkpoint:
            _remove(self.checkpoint)

    def mention_checkpoint(self) -> None:
        if self.checkpoint and self.checkpoint.exists():
            note(f"the best plan so far is in {self.checkpoint}; go on from it with --start")


def _spare_folders() -> Iterator[Path]:
    yield Path()
    with suppress(RuntimeError):
        yield Path.home()
    with suppress(OSError):
        yield Path(tempfile.gettempdir())


def _numbered(stem: Path, suffix: str) -> Iterator[Path]:
    for number in itertools.count(1):
        yield stem.with_name(stem.name + f"-{number}" * (number > 1) + suffix)


def _first_free(stem: Path, suffix: str) -> Path | None:
    """A name that no file has, if its folder can be written."""
    file = next(itertools.filterfalse(os.path.lexists, _numbered(stem, suffix)))
    try:
        check_writable(file)
    except InputError:
        return None
    return file


def _short(stem: str) -> str:
    return os.fsencode(stem)[:_LONGEST_STEM].decode(errors="ignore")


def _remove(file: Path) -> None:
    with suppress(OSError):
        file.unlink()
