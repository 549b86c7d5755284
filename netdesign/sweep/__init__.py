"""Planning one scenario over a grid of variants, on local processes or on a Dask cluster."""

from netdesign.sweep.results import Run, Sweep
from netdesign.sweep.running import run_sweep

__all__ = ["Run", "Sweep", "run_sweep"]
