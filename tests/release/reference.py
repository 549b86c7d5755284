"""Writes docs/reference.md from the docstrings of the public names. `make reference` runs it."""

import re
from pathlib import Path

import griffe

ROOT = Path(__file__).parents[2]
PAGE = ROOT / "docs" / "reference.md"
MODULES = [
    "netdesign",
    "netdesign.sdk",
    *(f"netdesign.sdk.{file.stem}" for file in sorted(ROOT.glob("netdesign/sdk/[!_]*.py"))),
]
INTRODUCTION = """# Reference

Every public name, with its docstring. `make reference` writes this page, so change the docstrings instead.
[Plugins](plugins.md) shows how the parts of `netdesign.sdk` fit together.
"""
PYDANTIC_SETTINGS = {"model_config", "model_post_init"}


def public_names():
    """For each public module, itself and its objects by name."""
    package = griffe.load("netdesign", search_paths=[ROOT], allow_inspection=False)
    for path in MODULES:
        module = package if path == "netdesign" else package[path.removeprefix("netdesign.")]
        yield module, {str(name): definition(module, str(name)) for name in module.exports}


def definition(module, name):
    member = module[name]
    return member.final_target if member.is_alias else member


def words(thing):
    return thing.docstring.value if thing.docstring else ""


def signature(function, name):
    parts, starred = [], False
    for parameter in function.parameters:
        if parameter.name in ("self", "cls"):
            continue
        stars = {griffe.ParameterKind.var_positional: "*", griffe.ParameterKind.var_keyword: "**"}.get(parameter.kind)
        if parameter.kind is griffe.ParameterKind.keyword_only and not starred:
            parts.append("*")
        starred = starred or stars or parameter.kind is griffe.ParameterKind.keyword_only
        typed = f": {parameter.annotation}" if parameter.annotation else ""
        default = f" = {parameter.default}" if parameter.default and not stars else ""
        parts.append(f"{stars or ''}{parameter.name}{typed}{default}")
    result = f" -> {function.returns}" if function.returns and function.name != "__init__" else ""
    return f"{name}({', '.join(parts)}){result}"


def members(owner, public):
    """The public members of a class, with those that it inherits from private classes."""
    found = dict(owner.members)
    for base in owner.mro():
        if base.path in public:
            break
        found = base.members | found
    return [
        member
        for name, member in found.items()
        if not name.startswith("_") and name not in PYDANTIC_SETTINGS and not member.is_alias
    ]


def member_line(member):
    if member.is_function:
        code = signature(member, member.name)
    else:
        annotation = getattr(member, "annotation", None)
        code = f"{member.name}: {annotation}" if annotation else member.name
    return f"- `{code}`" + (": " + re.sub(r"\s+", " ", words(member)) if member.docstring else "")


def entry(name, thing, public):
    blocks = [f"### {name}"]
    if thing.is_function:
        blocks.append(f"`{signature(thing, name)}`")
    blocks.append(words(thing))
    if thing.is_class:
        bases = [f"`{base.name}`" for base in thing.mro() if base.path in public]
        blocks += [f"It has all that {bases[0]} has."] if bases else []
        blocks.append("\n".join(map(member_line, members(thing, public))))
    return "\n\n".join(filter(None, blocks))


def page():
    modules = list(public_names())
    public = {thing.path for _, things in modules for thing in things.values()}
    blocks, homes = [INTRODUCTION.strip()], {}
    for module, things in modules:
        blocks += [f"## {module.path}", words(module)]
        for name, thing in things.items():
            home = homes.setdefault(thing.path, module.path)
            blocks.append(entry(name, thing, public) if home == module.path else f"### {name}\n\nAs in `{home}`.")
    return "\n\n".join(blocks) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
