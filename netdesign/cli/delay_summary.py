"""Delay on the terminal, for `plan` and `evaluate`."""

from netdesign.analysis import delay_wording as wording
from netdesign.analysis.delays import Delays
from netdesign.cli.tables import table
from netdesign.cli.terminal import say
from netdesign.scenario import Scenario


def print_delay(scenario: Scenario, delays: Delays, most_pairs: int | None) -> None:
    """Mean and worst delay, and the pairs that are stretched most. A plan's figures stand beside today's."""
    if delays.intact.mean is None:
        return
    say()
    rows = wording.overview(delays)
    if delays.today:
        today = wording.overview(delays.today)
        cells = [(row.title, old.value, row.value, row.where) for old, row in zip(today, rows, strict=True)]
        table((wording.heading(delays), ">Today", ">Plan", "Where in the plan"), cells)
    else:
        table((wording.heading(delays), ">", "Where"), rows)
    for sentence in filter(None, (wording.basis(delays), wording.stretch_limit(scenario), wording.slowed_most(delays))):
        say(sentence)

    _print_stretched(delays, most_pairs, failures=False)
    if len(delays.states) > 1:
        _print_stretched(delays, most_pairs, failures=True)


def _print_stretched(delays: Delays, most: int | None, *, failures: bool) -> None:
    rows = []
    for pair in wording.most_stretched(delays, most, failures=failures):
        today = pair.peak_delay_today if failures else pair.delay_today
        delay = pair.peak_delay if failures else pair.delay
        figures = [pair.least, today, delay] if delays.today else [pair.least, delay]
        stretch = wording.factor(pair.peak_stretch if failures else pair.stretch)
        state = [pair.peak_state] if failures else []
        rows.append([f"{pair.source} -> {pair.target}", *map(wording.figure, figures), stretch, *state])
    if rows:
        title = "Most stretched, worst failure" if failures else "Most stretched, intact"
        designs = [">Today", ">Plan"] if delays.today else [">Delay"]
        say()
        table([title, ">Least", *designs, ">Stretch", *(["In state"] if failures else [])], rows)
