"""Putting an exporter's texts on disk."""

from collections.abc import Callable, Mapping
from pathlib import Path, PureWindowsPath

from netdesign.errors import InputError, PluginError, Problem
from netdesign.files import check_writable, same_file, write_atomically


def keep_apart(output: Path, source: Path | None) -> None:
    if source and same_file(output, source):
        raise InputError(Problem("this is the plan itself; choose another output", str(output)))


def write_folder(
    folder: Path, files: Mapping[str, str], source: Path | None, notice: Callable[[str], None]
) -> list[Path]:
    """Files of the same name are replaced. No other file is touched."""
    if folder.exists() and not folder.is_dir():
        raise InputError(Problem("this format writes a folder of files, and this is a file", str(folder)))
    paths = [folder / name for name in files]
    for path in paths:
        keep_apart(path, source)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(Problem(f"cannot be made: {error.strerror}", str(path.parent))) from None
        check_writable(path)
    for path, text in zip(paths, files.values(), strict=True):
        write_atomically(path, text)
    # Steps or routers of an earlier plan could be loaded by mistake.
    patterns = {"*/" * name.count("/") + "*" + Path(name).suffix for name in files}
    if others := sorted({path for pattern in patterns for path in folder.glob(pattern)} - set(paths)):
        more = f" and {len(others) - 1} more" if len(others) > 1 else ""
        notice(f"not part of this export, and left as found: {others[0]}{more}")
    return paths


def check_output(exporter: str, output: object) -> None:
    """Whatever a plugin returns, it writes text, and only below the user's folder."""
    if isinstance(output, str):
        return
    if not isinstance(output, Mapping) or not all(isinstance(text, str) for pair in output.items() for text in pair):
        raise PluginError(f"exporter {exporter!r} must return a text, or texts by file name")
    for name in output:
        path = PureWindowsPath(name)  # it knows both kinds of slash
        if path.anchor or not path.parts or ".." in path.parts or "\0" in name:
            raise PluginError(f"exporter {exporter!r} chose the file name {name!r}, which is outside the output folder")
