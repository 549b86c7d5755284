"""The tutorial is the example package, and the page knows every bundled plugin."""

import re

import pytest

from netdesign.backbone.tree.branch_and_cut import BranchAndCut
from tests.data import ROOT
from tests.plugins.support import TREE_PLUGINS

PAGE = (ROOT / "docs" / "plugins.md").read_text()
EXAMPLE = ROOT / "plugins" / "example"
FILES = [EXAMPLE / "pyproject.toml", *sorted((EXAMPLE / "netdesign_example").glob("*.py"))]


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.name)
def test_each_file_of_the_example_is_a_block_of_the_page(file):
    assert file.read_text() in re.findall(r"^```\w+\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL)


def test_the_page_lists_the_bundled_tree_plugins_and_the_options():
    assert [plugin.name for plugin in TREE_PLUGINS if f"`{plugin.name}`" not in PAGE] == []
    for name, field in BranchAndCut.Options.model_fields.items():
        assert f"| `{name}` | {str(field.default).lower()} |" in PAGE
