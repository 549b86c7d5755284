import pytest

import netdesign

HOSTILE = '</script><img src=x onerror="alert(1)">'


@pytest.fixture
def page(browser, tmp_path):
    """One link runs out in year 2, one in year 4, and one is built in year 1. The page logs and loads nothing."""
    scenario = netdesign.Scenario(nodes=["A"]).replace(
        name=HOSTILE,
        units={"traffic": "Gbit/s", "cost": "kEUR"},
        nodes=["A", "B", "C", HOSTILE],
        links=[
            {"id": "ab", "ends": ["A", "B"], "capacity": 100, "weight": 1},
            {"id": "bc", "ends": ["B", "C"], "capacity": 100, "weight": 1},
            {"id": "spur", "ends": ["C", HOSTILE]},
        ],
        demands=[
            {"from": "A", "to": "B", "volume": 40},
            {"from": "B", "to": HOSTILE, "volume": 1},
            {"from": "B", "to": "C", "volume": 10},
        ],
        hardware={"components": {"wave": {"at": "link", "capacity": 100, "cost": 10}}},
        failures="none",
    )
    netdesign.plan_roadmap(scenario, growth=2, years=2, threads=1, folder=tmp_path)
    context, events, address = browser.new_context(offline=True), [], (tmp_path / "roadmap.html").as_uri()
    opened = context.new_page()
    for kind in ("pageerror", "console", "dialog"):
        opened.on(kind, lambda event: events.append(event))
    opened.on("request", lambda request: request.url == address or events.append(request))
    opened.goto(address, timeout=0)
    yield opened
    context.close()
    assert not events


def links_shown(page):
    paths = page.locator("#map .yearly:not([hidden]) path").all()
    return {path.get_attribute("data-link"): path.get_attribute("class") for path in paths}


def test_the_page_steps_through_the_years_and_gives_the_reasons(page):
    assert page.inner_text("h1") == HOSTILE
    assert "Spend 20 kEUR in 2 years" in page.inner_text("#decision")
    assert links_shown(page) == {"ab": "kept", "bc": "kept", "spur": "new"}
    page.click("#steps [data-year='0']")
    assert links_shown(page) == {"ab": "kept", "bc": "kept"}
    for _ in range(3):
        page.keyboard.press("ArrowRight")
    assert links_shown(page) == {"ab": "bought", "bc": "kept", "spur": "earlier"}
    assert page.inner_text("#details").split()[:3] == ["Year", "2:", "10"]

    page.clock.install()
    page.click("#play")
    assert "spur" not in links_shown(page)
    page.clock.run_for(10_000)
    assert (links_shown(page)["ab"], page.inner_text("#play")) == ("bought", "Play")

    assert "the link would be at 160.0%" in page.inner_text("#purchases [data-year='2']")
    rows = [row.split("\t")[:2] for row in page.locator("#exhaustion tbody tr").all_inner_texts()]
    assert rows == [["ab", "Year 2"], ["bc", "Year 4, at the same growth"]]
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
