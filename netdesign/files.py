"""Reading and writing whole files, with errors that a user can act on."""

import os
import shutil
import uuid
from pathlib import Path

from netdesign.errors import InputError, Problem

StrPath = str | os.PathLike[str]
YAML = (".yaml", ".yml")


def read_bytes(path: StrPath) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise InputError(Problem(f"cannot be read: {error.strerror}", str(path))) from None


def same_file(one: Path, other: Path) -> bool:
    return one.exists() and other.exists() and one.samefile(other)


def check_writable(path: StrPath) -> None:
    """Refuse an output path before the work starts, so that no result is lost to it."""
    target = Path(path)
    if target.is_dir():
        cause = "it is a folder"
    elif not target.parent.is_dir():
        cause = f"there is no folder {target.parent}"
    elif not os.access(target if target.exists() else target.parent, os.W_OK):
        cause = "permission denied"
    else:
        return
    raise InputError(Problem(f"cannot be written: {cause}", str(path)))


def write_atomically(path: StrPath, content: str | bytes) -> None:
    """Afterwards the file holds all of `content`, or is as it was."""
    data = content.encode() if isinstance(content, str) else content
    check_writable(path)
    target = Path(path).resolve()
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        if Path(path).exists() and not Path(path).is_file():  # a device or a pipe must not be replaced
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
