import itertools
import math

import pytest

from netdesign import text


@pytest.mark.parametrize(
    ("value", "precise", "short"),
    [
        (0, "0", "0"),
        (0.031234, "0.031234", "0.0312"),
        (1.10571, "1.1057", "1.11"),
        (100, "100", "100"),
        (1310.254, "1,310.25", "1,310.25"),
        (120_000.4, "120,000.4", "120,000"),
        (2e15, "2e+15", "2e+15"),
    ],
)
def test_numbers(value, precise, short):
    assert (text.number(value), text.amount(value)) == (precise, short)


def test_a_percentage_hides_neither_an_overload_nor_a_load():
    fractions = (None, 0, 1e-5, 0.8, 1 + 1e-12, 1.0001, math.inf)
    assert list(map(text.percent, fractions)) == ["-", "0.0%", "under 0.1%", "80.0%", "100.0%", "over 100%", "infinite"]


def test_counts_and_lists():
    assert [text.counted(count, "link") for count in (0, 1, 1200)] == ["0 links", "1 link", "1,200 links"]
    assert text.counted(2, "matrix", "matrices") == "2 matrices"
    assert [text.some("abc", most) for most in (2, 3)] == ["a, b and 1 more", "a, b, c"]
    assert [text.weight_pair(pair) for pair in ((3, 3), (3, 4))] == ["3", "3/4"]


def test_a_table_aligns_wide_letters_and_spells_out_line_breaks():
    rows = [("東京", "1"), ("a\nb", "200"), ("left out", "3")]
    assert text.table_lines(("Node", ">Load"), rows, most=2) == [
        "Node  Load",
        "東京     1",
        r"a\nb   200",
        "... and 1 more",
    ]


def test_no_two_names_look_alike():
    pieces = ("\\", "n", "\n", "\r", " ", "x1b", "\x1b", "a")
    names = ["".join(parts) for length in range(5) for parts in itertools.product(pieces, repeat=length)]
    assert len(set(map(text.visible, names))) == len(names)
    assert text.visible(r"site\core") == r"site\core"


def test_a_visible_name_is_one_line():
    assert len(text.visible("".join(map(chr, range(2**16)))).splitlines()) == 1


@pytest.mark.parametrize(
    ("state", "words"),
    [
        ("normal", "in normal operation"),
        ("link:a+b", "when link a+b fails"),
        ("link:a-b+pop:MAD", "when link a-b and building MAD fail"),
    ],
)
def test_a_state_in_words(state, words):
    assert text.state_words(state) == words
