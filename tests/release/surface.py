"""What the installed netdesign offers to programs, as plain data: names, members, parameters and flags.

To store it for a release: `python -m tests.release.surface > tests/release/stored/surface-N.txt`.
"""

import dataclasses
import importlib
import inspect
import pkgutil

import typer.main

import netdesign.sdk
from netdesign.cli.app import app

POSITIONAL = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)
VARIADIC = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)


def parameters(function):
    """A word for each way to pass an argument: `name` by keyword, `0:name` by position, `name?` to leave it out."""
    words = []
    for position, parameter in enumerate(inspect.signature(getattr(function, "py_func", function)).parameters.values()):
        if parameter.kind in VARIADIC:
            continue
        words.append(parameter.name)
        if parameter.kind in POSITIONAL:
            words.append(f"{position}:{parameter.name}")
        if parameter.default is not parameter.empty:
            words.append(f"{parameter.name}?")
    return words


def class_members(owner):
    """Only what netdesign itself defines, not what comes from pydantic or the standard library."""
    ours = [base for base in owner.__mro__ if base.__module__.startswith("netdesign")]
    names = {name for base in ours for name in (*vars(base), *vars(base).get("__annotations__", ()))}
    return sorted(name for name in names if not name.startswith(("_", "model_")))


def of_python():
    submodules = [f"netdesign.sdk.{found.name}" for found in pkgutil.iter_modules(netdesign.sdk.__path__)]
    for path in ("netdesign", "netdesign.sdk", *submodules):
        module = importlib.import_module(path)
        for name in module.__all__:
            thing = getattr(module, name)
            if inspect.isclass(thing):
                yield f"{path}.{name}", class_members(thing)
                yield from of_class(f"{path}.{name}", thing)
            else:
                is_function = inspect.isfunction(getattr(thing, "py_func", thing))
                yield f"{path}.{name}", parameters(thing) if is_function else []


def of_class(path, owner):
    has_parameters = issubclass(owner, tuple) or dataclasses.is_dataclass(owner) or "__init__" in vars(owner)
    if has_parameters and not issubclass(owner, netdesign.sdk.Task):  # a task is made from private types
        yield f"{path}()", parameters(owner)
    for name in class_members(owner):
        if inspect.isfunction(method := getattr(owner, name, None)):
            yield f"{path}.{name}()", parameters(method)


def of_commands(command, path="netdesign"):
    spellings = [spelling for given in command.params for spelling in (*given.opts, *given.secondary_opts)]
    yield f"command:{path}", [spelling for spelling in spellings if spelling.startswith("-")]
    for name, inner in getattr(command, "commands", {}).items():
        yield from of_commands(inner, f"{path}/{name}")


def surface():
    return dict([*of_python(), *of_commands(typer.main.get_command(app))])


if __name__ == "__main__":
    for name, words in surface().items():
        print(name, *words)
