"""The command line. Modules here import the solvers inside their commands, so that `--help` is instant."""

from netdesign.cli.app import main

__all__ = ["main"]
