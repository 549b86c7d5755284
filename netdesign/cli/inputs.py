"""The commands that read and write scenarios."""

import typer


def register(app: typer.Typer) -> None:
    pass
