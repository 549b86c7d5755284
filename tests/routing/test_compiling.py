"""A first run hands its largest kernels to a second process."""

import os
from pathlib import Path

import numba
import pytest

from netdesign.solving.kernels import announcing_compilation


def leave_a_trace():
    Path(os.environ["TRACE"]).write_text(str(os.getpid()))


@pytest.fixture
def trace(tmp_path, monkeypatch):
    monkeypatch.setenv("TRACE", str(tmp_path / "trace"))
    return tmp_path / "trace"


def test_the_second_process_is_waited_for(trace):
    notices = []
    with announcing_compilation(notices.append) as compilation, compilation.meanwhile(leave_a_trace):
        numba.njit(lambda: 1)()
    assert int(trace.read_text()) != os.getpid()
    assert len(notices) == 1


def test_none_starts_when_nothing_is_compiled(trace):
    with announcing_compilation(pytest.fail) as compilation, compilation.meanwhile(leave_a_trace):
        pass
    assert not trace.exists()
