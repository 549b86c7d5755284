"""Standard streams whose failure costs nothing but the text."""

import os
from contextlib import suppress
from typing import Any, TextIO


class Forgiving:
    """Stands in for a stream that may be a closed pipe, a terminal that has gone, a full disk, or absent."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def isatty(self) -> bool:
        return self._stream is not None and not self._stream.closed and self._stream.isatty()

    def write(self, text: str) -> int:
        self._attempt("write", text)
        return len(text)

    def flush(self) -> None:
        self._attempt("flush")

    def _attempt(self, method: str, *arguments: str) -> None:
        if self._stream is None or self._stream.closed:
            return
        try:
            getattr(self._stream, method)(*arguments)
        except OSError:
            # What is left in its buffer would fail again at exit, and change the exit status.
            with suppress(OSError), open(os.devnull, "w") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), self._stream.fileno())
