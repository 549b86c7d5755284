"""The sentences about a roadmap that the terminal and the page share."""

from netdesign.roadmap.result import Roadmap
from netdesign.text import amount, counted, percent, sentence, some


def methods(roadmap: Roadmap) -> list[tuple[str, float | None, str]]:
    """Each way to plan, its total, and how much dearer that is."""

    def excess(total: float | None) -> str:
        if total is None:
            return "did not get through all years"
        if total <= roadmap.total * (1 + 1e-9):
            return "the same"
        return f"{percent(total / roadmap.total - 1)} more" if roadmap.total else "more"

    simple = {"Year after year": roadmap.year_after_year, "Last year first": roadmap.last_year_first}
    return [("This roadmap", roadmap.total, ""), *((name, total, excess(total)) for name, total in simple.items())]


def shortfall(roadmap: Roadmap) -> str | None:
    if roadmap.unmet_year is None:
        return None
    verdict = "cannot be met" if roadmap.status == "infeasible" else "has no plan"
    return sentence(f"year {roadmap.unmet_year} {verdict}: {roadmap.reason}")


def hubs(roadmap: Roadmap) -> str | None:
    plan = roadmap.years[-1].plan
    if plan.access is None:
        return None
    cost = amount(plan.access.objective or 0, plan.scenario.units.cost)
    return f"The hubs are planned for the last year and kept in every year. They cost {cost}, on top of the total."


def warnings(roadmap: Roadmap) -> list[str]:
    found = []
    if lost := dict.fromkeys(entry.state for year in roadmap.years for entry in year._backbone.unprotectable):
        found.append(
            f"Whatever is bought, {counted(len(lost), 'failure cuts', 'failures cut')} traffic off: {some(lost, 3)}."
        )
    if rough := [str(year.year) for year in roadmap.years if any(year._backbone.step_warnings)]:
        years = f"year {rough[0]}" if len(rough) == 1 else f"years {', '.join(rough[:-1])} and {rough[-1]}"
        found.append(
            f"In {years}, a step of the roll-out overloads a link, or loads one more than both the start and the end "
            "do. The report on that year's plan shows the step."
        )
    return found


def rate(fraction: float) -> str:
    return f"{fraction * 100:.6g}%"
