from playwright.sync_api import expect

from app.problems.registry import EXAMPLES, PROBLEMS
from app.problems.schedule.hours import ShopHours
from tests.console.pages import MARKUP, expect_no_sideways_scrolling, expect_painted

BRIEF = {"time_limit": 20, "max_generations": 2}
IN_CHART = """async (element, [name, label]) => {
    const library = new URL("vendor/echarts/echarts.esm.min.js", document.querySelector("script[src]").src);
    const chart = (await import(library)).getInstanceByDom(element);
    const { data } = chart.getOption().series.find((series) => series.name.startsWith(name));
    if (!label) return data.map(({ bar }) => [bar.lane, bar.start, bar.end]);
    const { value: [lane, start, end] } = data.find(({ bar }) => bar.label === label);
    return chart.convertToPixel("grid", [(start + end) / 2, lane]);
}"""


def test_a_shop_shows_its_dates_lateness_pauses_pins_and_routings(visit, embedded_server):
    shop = {
        "kind": "schedule",
        "start": "2026-03-06T06:00+09:00",
        "time_unit": "hours",
        "now": 1,
        "machines": [{"id": MARKUP}, {"id": 7}],
        "orders": [
            {"id": "{a|cut}", "family": MARKUP, "due_time": 3},
            {"id": MARKUP, "after": ["{a|cut}"], "due_time": "2026-03-06T10:00", "setup_time": 0.5},
            {"id": "long", "release_time": "2026-03-07"},
        ],
        "processing_times": [
            {"order": "{a|cut}", "machine": MARKUP, "time": 3},
            {"order": MARKUP, "machine": 7, "time": 4},
            {"order": "long", "machine": MARKUP, "time": 12},
        ],
        "pinned": [{"order": "{a|cut}", "machine": MARKUP}],
        "shifts": [{"days": "Mon - fri", "from": "6:00", "to": "14:00"}, {"days": [7], "from": "22:00", "to": "02:00"}],
        "downtime": [{"machine": 7, "start": "2026-03-06T15:00Z", "end": "2026-03-07"}],
    }
    api = embedded_server.api
    job = api.finished(api.submit(shop, BRIEF, initial_plan={"machines": [{"orders": [f"{MARKUP}!"]}]}))["id"]
    page = visit(embedded_server, f"jobs/{job}", timezone_id="America/Lima")
    expect_painted(page, "Gantt chart")
    chart = page.get_by_role("img", name="Gantt chart")

    assert chart.evaluate(IN_CHART, ["Off shift"])[:2] == [[0, 8, 64], [0, 68, 72]]
    assert ShopHours(PROBLEMS["schedule"].read_instance(shop)).of("7").shifts[:3] == ((0, 8), (64, 68), (72, 80))
    assert chart.evaluate(IN_CHART, ["Down"]) == [[1, 18, 42]]
    assert chart.evaluate(IN_CHART, ["Pinned"]) == [[0, 0, 3]]
    assert chart.evaluate(IN_CHART, ["Late"]) == [[1, 3, 7]]
    assert chart.evaluate(IN_CHART, ["Set-up"]) == [[1, 1, 1.5]]

    x, y = chart.evaluate(IN_CHART, ["Order", MARKUP])
    chart.hover(position={"x": x, "y": y})
    for text in (MARKUP, "09:00 to Fri", "Late by 3 h, held by a predecessor", "After {a|cut}"):
        expect(page.get_by_role("tooltip")).to_contain_text(text)
    expect(page.get_by_text(f"The instance has no order '{MARKUP}!'")).to_be_visible()
    expect(page.get_by_text("50%")).to_be_visible()
    page.get_by_role("region", name="Late orders").get_by_role("button", name=MARKUP).click()
    expect(page.get_by_role("status").filter(has_text="Late by 3 h")).to_be_visible()


def test_the_shop_example_lists_its_late_orders_on_a_phone(visit, embedded_server):
    page = visit(embedded_server, viewport={"width": 375, "height": 700})
    page.get_by_role("button", name="Try the shop example").click()
    page.get_by_label("Time limit").fill("1")
    page.get_by_role("button", name="Solve").click()
    expect_painted(page, "Gantt chart")
    expect_no_sideways_scrolling(page)

    late = embedded_server.api.result(page.url.split("/")[-1])["explanation"]["orders_late"]
    expect(page.get_by_role("region", name="Late orders").get_by_role("row")).to_have_count(1 + late)
    expect(page.get_by_role("region", name="Timeline")).to_contain_text(EXAMPLES["shop"]()["machines"][0]["id"])
