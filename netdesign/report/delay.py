"""The section on delay."""

from netdesign.analysis import delay_wording as wording
from netdesign.analysis.delays import Delays
from netdesign.report.section import Columns, Section, Table, prose
from netdesign.report.view import PlanView
from netdesign.text import labelled

_MOST_PAIRS = 200  # keeps the page small; the CSV export has every demand


def delay_section(view: PlanView, delays: Delays) -> Section:
    shown = "Plan" if view.is_plan else "Value"
    planned = wording.overview(delays)
    today = wording.overview(delays.today or delays)
    rows = [(row.title, old.value, row.value, row.where) for old, row in zip(today, planned, strict=True)]
    columns: Columns = {
        wording.heading(delays): "text",
        "Today": "figure" if delays.today else None,
        shown: "figure",
        "Where in the plan" if view.is_plan else "Where": "text",
    }
    tables = [Table("delay", columns, rows), _stretched(view, delays, failures=False)]
    if view.failures:
        tables.append(_stretched(view, delays, failures=True))

    text = prose(
        wording.basis(delays),
        "The mean is weighted by volume. A pair's stretch is its delay over the least that the links allow.",
        wording.stretch_limit(view.plan.scenario),
        wording.slowed_most(delays),
        f"Up to {_MOST_PAIRS} pairs are listed, each once if its way back is the same.",
        "Choose a pair to see its path.",
    )
    return Section("delay", "Delay", text, [table for table in tables if table.rows])


def _stretched(view: PlanView, delays: Delays, *, failures: bool) -> Table:
    rows = []
    for pair in wording.most_stretched(delays, _MOST_PAIRS, failures=failures):
        ends = view.number[pair.source], view.number[pair.target]
        if failures:
            figures = pair.peak_delay_today, pair.peak_delay, pair.peak_stretch
        else:
            figures = pair.delay_today, pair.delay, pair.stretch
        rows.append((*ends, pair.volume, pair.least, *figures, view.state_number[pair.peak_state]))
    columns: Columns = {
        "From": "node",
        "To": "node",
        labelled("Volume", view.units.traffic): "number",
        labelled("Least", delays.unit): "number",
        labelled("Today", delays.unit): "number" if delays.today else None,
        labelled("Plan" if view.is_plan else "Path", delays.unit): "number",
        "Stretch": "number",
        "In state": "state" if failures else None,
    }
    if failures:
        return Table("stretch-on-failure", columns, rows, "Stretched most, each pair in its worst failure")
    return Table("stretch", columns, rows, "Stretched most in the intact network")
