"""The report in headless Chromium, with clicks."""

import random
from datetime import date
from itertools import pairwise

import pytest

from netdesign import Plan, evaluate, load, solve
from netdesign.report.drawing import band_of
from netdesign.scenario.base import NEVER_USED
from netdesign.text import visible
from tests.data import ROOT
from tests.export.samples import (
    HOSTILE,
    cube,
    cube_plan,
    detour_plan,
    given_plan,
    hostile_plan,
    planned,
    rows_of,
    two_phase_plan,
)
from tests.failures.test_members import triangle

OVERLAPS = """() => {
  const boxes = [...document.querySelectorAll('.label')].map((x) => x.getBoundingClientRect()).filter((x) => x.width);
  const cross = (a, b) => a.left < b.right - 3 && b.left < a.right - 3 && a.top < b.bottom - 4 && b.top < a.bottom - 4;
  return [boxes.length, boxes.filter((a, at) => boxes.slice(at + 1).some((b) => cross(a, b))).length];
}"""


def click_link(page, number):
    page.locator("#overview").scroll_into_view_if_needed()
    point = page.locator(f'.link[data-link="{number}"]').evaluate(
        """(line) => {
          const {x, y} = line.getPointAtLength(line.getTotalLength() / 3).matrixTransform(line.getScreenCTM());
          return [x, y];
        }"""
    )
    page.mouse.click(*point)


def numbers_of(page, selector):
    return sorted(page.locator(selector).evaluate_all("(shapes) => shapes.map((shape) => +shape.dataset.link)"))


def column(page, table, number):
    return page.locator(f'[data-table="{table}"] td:nth-child({number})').all_inner_texts()


@pytest.mark.parametrize("mode", ["single-path", "ecmp"])
def test_every_state_recolours_the_map_as_evaluate_says(opened, mode):
    page, evaluation = opened(cube_plan(mode)), evaluate(cube_plan(mode))
    names, looks = page.evaluate("net.states.map((state) => state.name)"), set()
    assert sorted(names) == sorted(summary.state for summary in evaluation.states)
    read = "[routed.load, Object.fromEntries([...document.querySelectorAll('.link')].map((x) => [x.dataset.link, x.getAttribute('stroke')]))]"  # noqa: E501
    for number, name in enumerate(names):
        page.select_option("#state", str(number))
        loads, colours = page.evaluate(read)
        expected = list(evaluation.loads(name).values())
        assert loads == pytest.approx([load for pair in expected for load in pair])
        assert all(
            colours[str(link)] == band_of(max(pair) / 100).colour for link, pair in enumerate(expected) if any(pair)
        )
        looks.add(str(colours))
    assert len(looks) == len(names)
    page.select_option("#state", "worst")
    assert page.evaluate("routed.used") == pytest.approx([way.peak_utilization for way in evaluation.directions])


def test_the_page_routes_across_lans_and_past_routers_without_transit(opened):
    data = cube("ecmp")
    data["nodes"][2]["transit"] = False
    data["nodes"].append({"id": "lan", "lan": True})
    for link in data["links"][:-1]:
        link.update(weight=1, pinned=link["id"] != "L5")
    data["links"][0]["weight"] = [NEVER_USED, 1]
    data["links"] += [{"ends": ["lan", end], "capacity": 100, "weight": 1, "components": []} for end in "abdg"]
    plan = planned(data)
    page, evaluation = opened(plan), evaluate(plan)
    by_state = "net.states.map(({name}, state) => [name, routeAll({design: 'plan', state, matrix: 'all'}).load])"
    for name, loads in page.evaluate(by_state):
        assert loads == pytest.approx([load for pair in evaluation.loads(name).values() for load in pair])
    by_step = "net.steps.map((_, at) => Math.max(...routeAll({design: at + 1, state: 0, matrix: 'all'}).used))"
    assert page.evaluate(by_step) == pytest.approx([step.utilization for step in plan.backbone.rollout])
    page.evaluate("show({pick: {link: 0}})")
    assert f"{NEVER_USED}: never used" in page.inner_text("#details")


def test_a_click_on_a_link_shows_its_load_and_leads_to_its_worst_failure(opened):
    page, evaluation = opened(cube_plan()), evaluate(cube_plan())
    busier = (
        max(pair, key=lambda way: way.peak_utilization) for pair in zip(*[iter(evaluation.directions)] * 2, strict=True)
    )
    worst = next(way for way in list(busier)[1:12] if way.peak_state != "normal")
    ways = [way for way in evaluation.directions if way.link == worst.link]
    click_link(page, int(worst.link[1:]))
    text = page.inner_text("#details")
    assert f"Link {worst.link}" in text and f"{worst.peak_utilization:.1%}" in text
    assert all(f"{way.load:g} of 100 Gbit/s" in text for way in ways)
    page.locator("#details .fact", has_text="Failure").locator("button").click()
    assert page.evaluate("net.states[document.getElementById('state').value].name") == worst.peak_state
    assert f"{worst.peak_load:g} of 100 Gbit/s" in page.inner_text("#details")
    assert page.locator("#failure-layer use").count() >= 1
    assert numbers_of(page, ".mark.new") == [13]


@pytest.mark.parametrize("mode", ["single-path", "ecmp"])
def test_a_click_on_a_demand_lights_its_path(opened, mode):
    page, evaluation = opened(cube_plan(mode)), evaluate(cube_plan(mode))
    page.locator('[data-table="demands"] tbody tr').first.click()
    assert page.inner_text("#details h3") == "h → b"
    path = sorted(int(hop.link[1:]) for hop in evaluation.path("h", "b"))
    assert numbers_of(page, ".link.lit") == path and page.locator("#details .hop").count() == len(path)
    page.select_option("#state", str(1 + path[0]))
    detour = sorted(int(hop.link[1:]) for hop in evaluation.path("h", "b", f"link:L{path[0]}"))
    assert numbers_of(page, ".link.lit") == detour != path


def test_the_worst_matrix_today_and_the_rollout(opened):
    plan = cube_plan("ecmp")
    page, steps = opened(plan), plan.backbone.rollout
    assert plan.backbone.worst_matrix in page.locator(".card", has_text="Worst matrix").inner_text()
    assert plan.backbone.matrices[column(page, "matrices", 1)[0]] == pytest.approx(plan.backbone.utilization)
    assert column(page, "rollout", 2) == [step.link for step in steps]
    assert page.locator("#rollout-chart .series").count() == page.locator("#quality .series").count() == 2
    for number, step in enumerate(steps):
        page.locator('[data-table="rollout"] td:first-child button').nth(number).click()
        assert page.evaluate("Math.max(...routed.used)") == pytest.approx(step.utilization)
    today = evaluate(plan.scenario)
    page.select_option("#design", "today")
    assert page.evaluate("Math.max(...routed.used)") == pytest.approx(today.utilization)
    assert f"{today.peak_utilization:.1%}" in column(page, "comparison", 2)
    page.select_option("#design", "plan")
    page.select_option("#matrix", label="base")
    base = plan.model_copy(update={"scenario": plan.scenario.replace(matrices=[])})
    assert page.evaluate("routed.load") == pytest.approx([way.load for way in evaluate(base).directions])


def test_tables_sort_filter_and_grow(opened):
    page = opened(cube_plan())
    table = page.locator('[data-table="demands"]')
    table.get_by_role("button", name="Show more").click()
    for descending in (True, False):
        table.get_by_role("button", name="Volume").click()
        volumes = list(map(float, column(page, "demands", 3)))
        assert volumes == sorted(volumes, reverse=descending) and len(volumes) == 50 and len(set(volumes)) > 2
    table.locator("input").fill("a g")
    assert column(page, "demands", 1) == ["g", "a"]
    page.locator('[data-table="links"] th').first.click()
    assert column(page, "links", 1) == [f"L{number}" for number in range(14)]


def test_two_phases(opened):
    plan = two_phase_plan()
    page = opened(plan)
    assert f"{plan.access.objective + plan.backbone.objective:g}" in page.inner_text(".card strong")
    assert sum(map(float, column(page, "items", 4))) == plan.access.objective + plan.backbone.objective
    assert len(column(page, "unprotectable", 1)) == len(plan.backbone.unprotectable) == 3
    page.locator('[data-table="unprotectable"] tbody tr').first.click()
    assert "No path" in page.inner_text("#details")
    page.locator('.node[data-node="8"]').click()
    assert page.inner_text("#details").split()[1:] == ["t5", "HANGS", "ON", "H2", "core"]
    assert page.locator("#access-layer").is_visible()
    page.uncheck("#show-access")
    assert not page.locator("#access-layer").is_visible()


def test_access_changes_against_today(opened):
    data = two_phase_plan("access").scenario.to_data()
    data["access"]["levels"][0]["today"] = {
        "stages": {"H0": "small", "H1": "small"},
        "parents": {"t0": "H0", "t5": "H1"},
    }
    data["access"]["levels"][0]["connections"].append({"from": "t5", "to": "H1", "unit_cost": {"traffic": 100}})
    page = opened(planned(data, phase="access"))
    rows = page.locator('[data-table="changes"] tbody tr').all_inner_texts()
    assert [row.split() for row in rows] == [["open", "core", "H2", "small"], ["rehome", "core", "t5", "H1", "H2"]]


def test_names_stay_text(opened):
    page = opened(hostile_plan())
    for name in HOSTILE[:2]:
        page.fill("#find", name)
        page.press("#find", "Enter")
        assert page.inner_text("#details h3") == name
    click_link(page, 2)
    assert page.inner_text("#details h3") == "Link one\\nhostname injected\\rend"
    assert page.inner_text("h1").startswith(HOSTILE[0]) and "{{ 7*7 }}&amp;" in page.inner_text("#links")
    assert page.locator("img").count() == 0 and page.locator("script").count() == 3


def test_a_plan_without_a_design_says_why(opened):
    page = opened(Plan(scenario=cube_plan().scenario, backbone={"status": "infeasible", "reason": "a is cut off"}))
    assert "No design meets the rules: a is cut off." in page.inner_text("#quality")


def large_backbone():
    draw = random.Random(1)
    links = [((f"router-{n}", f"router-{draw.randrange(n)}"), draw.randint(1, 9)) for n in range(1, 315) for _ in "abc"]
    demands = [(f"router-{a}", f"router-{b}", 0.01) for a in range(315) for b in range(0, 315, 9) if a != b]
    plan = given_plan(links, demands, 0, routing={"mode": "ecmp"})
    objective = evaluate(plan).peak_utilization
    return plan.model_copy(update={"backbone": plan.backbone.model_copy(update={"objective": objective})})


def large_access():
    draw = random.Random(1)
    nodes = [{"id": f"town-{n}", "lon": draw.uniform(6, 15), "lat": draw.uniform(47, 55)} for n in range(759)]
    level = {"name": "core", "sites": {node["id"]: ["hub"] for node in nodes[:30]}, "connect": {"nearest": 1}}
    needs = {node["id"]: {"traffic": 1} for node in nodes}
    stages = {"hub": {"cost": 1, "provides": {"traffic": 759}}}
    return planned({"nodes": nodes, "access": {"needs": needs, "stages": stages, "levels": [level]}}, phase="access")


@pytest.mark.parametrize(("sample", "sites"), [(large_backbone, 315), (large_access, 759)])
def test_a_large_map_stays_readable_and_the_page_small(opened, sample, sites):
    page = opened(sample())
    assert page.locator(".node").count() == sites and page.locator("tr").count() < 60
    shown, overlaps = page.evaluate(OVERLAPS)
    assert 15 <= shown <= 60 and overlaps == 0
    for _ in range(4):
        page.click("#zoom-in")
    more, overlaps = page.evaluate(OVERLAPS)
    assert more > 0.7 * sites and overlaps == 0


def test_the_page_opens_with_the_decision_and_ends_with_the_solver(opened):
    plan = cube_plan("ecmp")
    began, page = date.today(), opened(plan)
    order = page.locator("main > section").evaluate_all("(sections) => sections.map((section) => section.id)")
    assert order[:4] == ["decision", "overview", "materials", "rollout"] and order[-1] == "quality"
    assert began <= date.fromisoformat(page.get_attribute("header time", "datetime")) <= date.today()
    changed = len(plan.backbone.before.changed_links)
    assert page.inner_text(".actions").startswith("Buy 1 \N{MULTIPLICATION SIGN} wave, for 7 kEUR in all. Bring 1 new")

    def card(title):
        return page.locator(".card", has_text=title).locator("strong").inner_text()

    assert card("Metrics that change") == str(changed)
    assert card("Worst roll-out step") == f"{max(step.utilization for step in plan.backbone.rollout):.1%}"
    means = [evaluate(design).delay.intact.mean for design in (plan.scenario, plan)]
    assert list(map(float, card("Mean delay").split(" → "))) == pytest.approx(means, abs=0.005)
    ends = {link.name: " \N{EN DASH} ".join(link.ends) for link in plan.scenario.links}
    assert column(page, "rollout", 3) == [ends[step.link] for step in plan.backbone.rollout]


def test_a_stretched_pair_leads_to_its_path(opened):
    page = opened(detour_plan())
    assert "Slowed most against today: A -> B, from 0.5 to 7 ms." in page.inner_text("#decision")
    row = page.inner_text('[data-table="stretch"] tbody tr')
    assert row.split() == [
        "A",
        "B",
        "10",
        "0.5",
        "0.5",
        "7",
        "14",
    ]
    page.locator('[data-table="stretch-on-failure"] tbody tr').last.locator("button").first.click()
    assert page.inner_text("#details h3") == "A → C" and "4.5 ms" in page.inner_text("#details")
    assert numbers_of(page, ".link.lit") == [0, 2]


def test_a_download_holds_every_row_and_no_formula(opened):
    page, tables = opened(hostile_plan()), {}
    for name in ("demands", "links"):
        with page.expect_download() as download:
            page.click(f'[data-table="{name}"] .download')
        assert download.value.suggested_filename == f"{name}.csv"
        tables[name] = rows_of(download.value.path())
    assert len(tables["demands"]) == 56 and "'=SUM(A1:A2)" in {row["From"] for row in tables["demands"]}
    assert float(tables["links"][0]["Worst state"]) == pytest.approx(hostile_plan().backbone.utilization)
    assert tables["links"][0]["In state"] in {visible(state.state) for state in evaluate(hostile_plan()).states}


def test_routers_of_one_place_and_their_link_can_each_be_clicked(opened):
    places = {"a": (0, 0, 2), "b": (9, 1, 5), "c": (4, 7, 14)}
    nodes = [{"id": f"{name}{n}", "lon": x, "lat": y} for name, (x, y, count) in places.items() for n in range(count)]
    names = [node["id"] for node in nodes]
    links = [(ends, 1) for ends in pairwise(names)]
    page = opened(given_plan(links, [("a0", "c13", 50)], 0.5, nodes=nodes))
    page.locator("#overview").scroll_into_view_if_needed()
    hit = page.locator(".node .glyph").evaluate_all(
        """(glyphs) => glyphs.map((glyph) => {
          const {x, y, width} = glyph.getBoundingClientRect();
          const at = (part) => document.elementFromPoint(x + part * width, y + width / 2).closest("[data-node]");
          return [0.2, 0.5, 0.8].map((part) => +at(part).dataset.node);
        })"""
    )
    assert hit == [[number] * 3 for number in range(len(names))]
    click_link(page, 0)
    assert page.inner_text("#details h3") == "Link L0" and "Between a0 and a1." in page.inner_text("#details")


def test_the_map_shows_the_traffic_that_fails_over(opened):
    plan = planned(load(ROOT / "scenarios" / "twins.yaml").to_data())
    page, evaluation = opened(plan), evaluate(plan)
    for number, name in enumerate(page.evaluate("net.states.map((state) => state.name)")):
        page.select_option("#state", str(number))
        expected = [way for pair in evaluation.loads(name).values() for way in pair]
        assert page.evaluate("routed.load") == pytest.approx(expected)
    assert len(column(page, "demands", 1)) == 3


def test_a_failed_member_leaves_the_loads_on_less_capacity(opened):
    plan = solve(triangle(), work_limit=1, threads=1)
    page, evaluation = opened(plan), evaluate(plan)
    used = {summary.state: summary.utilization for summary in evaluation.states}
    assert used["member:ac"] > used["normal"]
    for number, name in enumerate(page.evaluate("net.states.map((state) => state.name)")):
        page.select_option("#state", str(number))
        assert max(page.evaluate("routed.used")) == pytest.approx(used[name])
    page.select_option("#state", "worst")
    assert page.evaluate("routed.used") == pytest.approx([way.peak_utilization for way in evaluation.directions])
