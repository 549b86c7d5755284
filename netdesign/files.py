"""Reading and writing whole files, with errors that a user can act on."""

import gc
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from netdesign.errors import InputError, Problem

StrPath = str | os.PathLike[str]
YAML = (".yaml", ".yml")


def read_bytes(path: StrPath, most: int = -1) -> bytes:
    """The file's content, or its first `most` bytes."""
    try:
        with Path(path).open("rb") as stream:
            return stream.read(most)
    except OSError as error:
        raise InputError(Problem(f"cannot be read: {error.strerror}", str(path))) from None


def same_file(one: Path, other: Path) -> bool:
    return one.exists() and other.exists() and one.samefile(other)


def check_writable(path: StrPath) -> None:
    """Refuse an output path before the work starts, so that no result is lost to it."""
    try:
        cause = _obstacle(Path(path))
    except OSError as error:
        cause = error.strerror
    if cause:
        raise InputError(Problem(f"cannot be written: {cause}", str(path)))


def _obstacle(path: Path) -> str | None:
    with suppress(FileNotFoundError, NotADirectoryError):
        path.stat()  # raises for a circle of links, or a name that is too long
    if path.is_dir():
        return "it is a folder"
    if path.exists() and not os.access(path, os.W_OK):
        return "permission denied"
    if is_stream(path):
        return None
    folder = path.resolve().parent
    if not folder.is_dir():
        return f"it links to the missing folder {folder}" if path.is_symlink() else f"there is no folder {path.parent}"
    # Permissions do not tell: the file system may be read-only, and the new content needs a file of its own.
    try:
        (trial := _draft_in(folder)).touch(exist_ok=False)
        trial.unlink()
    except OSError as error:
        return f"no file can be made in the folder {folder} ({error.strerror})"
    return None


def is_stream(path: Path) -> bool:
    """Whether it is a device or a pipe, which is written to and never replaced."""
    return path.exists() and not path.is_file() and not path.is_dir()


def _draft_in(folder: Path) -> Path:
    return folder / f".{uuid.uuid4().hex}.tmp"


def write_atomically(path: StrPath, content: str | bytes) -> None:
    """Afterwards the file holds all of `content`, or is as it was."""
    data = content.encode() if isinstance(content, str) else content
    check_writable(path)
    target = Path(path).resolve()
    draft = _draft_in(target.parent)
    try:
        if is_stream(Path(path)):
            Path(path).write_bytes(data)
            return
        try:
            with draft.open("xb") as stream:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(Problem(f"cannot be written: {error.strerror}", str(path))) from None


@contextmanager
def collector_paused() -> Iterator[None]:
    """Loading makes many objects and no garbage, so the cycle collector would only scan them again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
