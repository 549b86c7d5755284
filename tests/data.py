"""Where the public data sets are. They may not be redistributed, so tests that need them skip without them."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests" / "cases"
"""Invented networks that are part of the project."""
DATA = Path(os.environ.get("NETDESIGN_DATA", ROOT.parent / "shared" / "data"))
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="no public data sets: set NETDESIGN_DATA to their folder")
