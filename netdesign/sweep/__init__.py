"""Planning one scenario over a grid of variants, on local processes or on a Dask cluster."""

from netdesign.sweep.running import run_sweep

__all__ = ["run_sweep"]
