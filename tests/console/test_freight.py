from playwright.sync_api import expect

from tests.app.problems.network.builders import at, lane, network
from tests.console.pages import MARKUP, expect_no_sideways_scrolling, expect_painted
from tests.console.test_factories import PHONE


def test_trips_are_shown_by_period_and_lane_on_a_phone(visit, embedded_server):
    instance = network(
        demand=[at("R", 10), at("R", 8, "2")], site_products=[{"site": "D", "product": "a", "max_stock": 0}]
    )
    instance["lanes"] = [lane("P", "D", trip_cost=5), lane("D", "R", mode=MARKUP, trip_cost=7, trip_capacity=4)]
    page = visit(embedded_server, f"jobs/{embedded_server.api.submit(instance, {'method': 'mip'})}", viewport=PHONE)

    for name in ("Trips by period", "The objective by its parts"):
        expect_painted(page, name)
    cells = page.get_by_role("region", name="Trips by lane").get_by_role("cell")
    flat = ["P → D", "2", "18", "\N{EN DASH}", "10"]
    expect(cells).to_have_text([f"D → R ({MARKUP})", "5", "18", "90%", "35", *flat])
    expect(page.locator("main img")).to_have_count(0)
    expect_no_sideways_scrolling(page)

    page.get_by_label("Trips from").select_option("P")
    expect(cells).to_have_text(flat)
    page.get_by_role("combobox", name="Table").select_option("trips")
    expect(page.get_by_role("region", name="Trips", exact=True).get_by_role("row")).to_have_count(1 + 4)


def test_a_plan_without_trips_has_no_card_for_them(visit, embedded_server):
    page = visit(embedded_server, f"jobs/{embedded_server.api.submit(network(), {'method': 'mip'})}")
    expect_painted(page, "Flows between sites")
    expect(page.get_by_label("Trips from")).to_have_count(0)
