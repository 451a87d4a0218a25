from playwright.sync_api import expect

from tests.console.pages import MARKUP, expect_no_sideways_scrolling, expect_painted
from tests.support.chains import LiveChain

PHONE = {"width": 375, "height": 700}


def test_the_factory_example_shows_its_overtime_and_late_demand_on_a_phone(visit, embedded_server):
    page = visit(embedded_server, viewport=PHONE)
    page.get_by_role("button", name="Try the factory example").click()
    page.get_by_label("Time limit").fill("3")
    page.get_by_role("button", name="Solve").click()
    for name in ("Flows between sites", "Load against capacity", "Demand on time, late and short"):
        expect_painted(page, name)
    expect_no_sideways_scrolling(page)

    plan = embedded_server.api.result(page.url.split("/")[-1])["plan"]
    with_overtime = [row for row in plan["utilisation"] if row.get("overtime")]
    assert with_overtime and plan["late"]
    loads = page.get_by_role("region", name="Load of resources")
    expect(loads.get_by_role("cell").filter(has_text="+")).to_have_count(len(with_overtime))
    late = page.get_by_role("region", name="Served late").get_by_role("row")
    expect(late).to_have_count(1 + len(plan["late"]))

    loads.get_by_role("button", name="flex-line").click()
    expect_painted(page, "Load against capacity: flex-line")


def two_way_trade():
    """Each plant makes what the other needs, and the depot's stock goes back to a plant."""
    wanted = [("east", "nut", 12), ("west", "bolt", 5), ("east", "washer", 3)]
    return {
        "kind": "network",
        "periods": [1, 2, 3],
        "products": [{"id": name} for name in ("nut", "bolt", "washer")],
        "sites": [{"id": "east", "type": "plant"}, {"id": "west", "type": "plant"}, {"id": "depot", "type": "dc"}],
        "site_products": [
            {"site": "west", "product": "nut"},
            {"site": "east", "product": "bolt"},
            {"site": "depot", "product": "washer", "initial_stock": 3},
            *({"site": site, "product": product, "makes": False} for site, product, _ in wanted),
        ],
        "lanes": [
            {"origin": origin, "destination": destination, "unit_cost": 1}
            for origin, destination in (("east", "west"), ("west", "east"), ("depot", "east"))
        ],
        "resources": [
            {"id": MARKUP, "capacity": 8, "max_overtime": 2, "overtime_cost": 1},
            {"id": MARKUP, "period": 2, "capacity": 0, "max_overtime": 0},
        ],
        "resource_use": [{"resource": MARKUP, "site": "west", "product": "nut", "unit_time": 1}],
        "demand": [{"site": site, "product": product, "period": 1, "quantity": n} for site, product, n in wanted],
        "backlog_cost": 5,
    }


def test_a_cycle_of_lanes_a_stop_and_a_wait_are_drawn(visit, embedded_server):
    page = visit(embedded_server, f"jobs/{embedded_server.api.submit(two_way_trade(), {'method': 'mip'})}")

    expect_painted(page, "Flows between sites")
    loads, late = (page.get_by_role("region", name=name) for name in ("Load of resources", "Served late"))
    expect(loads.get_by_role("cell")).to_have_text([MARKUP, "75%", "2", "125+", "\N{MULTIPLICATION SIGN}", "25"])
    expect(late.get_by_role("cell")).to_have_text(["east", "nut", "1", "3", "2", "2"])
    expect(page.get_by_text("18 (90%)")).to_be_visible()
    expect(page.locator("main img")).to_have_count(0)

    page.get_by_label("Demand for").select_option("bolt")
    expect(page.get_by_text("5 (100%)")).to_be_visible()
    expect(late).to_have_count(0)


def lone_plant(capacity):
    return {
        "kind": "network",
        "periods": ["W1", "W2"],
        "products": [{"id": "nut"}],
        "sites": [{"id": "mill", "type": "plant"}],
        "site_products": [{"site": "mill", "product": "nut", "holding_cost": 1}],
        "resources": [{"id": "press", "capacity": capacity}],
        "resource_use": [{"resource": "press", "site": "mill", "product": "nut", "recipe": "cold", "unit_time": 1}],
        "demand": [{"site": "mill", "product": "nut", "period": "W1", "quantity": 12, "backlog_cost": 1e6}],
    }


def test_a_plant_without_lanes_opens_on_its_production(visit, embedded_server):
    page = visit(embedded_server, f"jobs/{embedded_server.api.submit(lone_plant(12), {'method': 'mip'})}")

    expect(page.get_by_role("region", name="Production").get_by_role("cell", name="cold")).to_be_visible()
    expect(page.get_by_role("heading", name="Flows")).to_have_count(0)


def test_two_plans_are_compared_by_recipe_and_late_demand(visit, embedded_server):
    jobs = [embedded_server.api.submit(lone_plant(capacity), {"method": "mip"}) for capacity in (12, 8)]
    for job in jobs:
        embedded_server.api.finished(job)
    page = visit(embedded_server, "compare/{}/{}".format(*jobs))

    figures, decisions = (page.get_by_role("region", name=name) for name in ("Figures", "Differences"))
    expect(figures.get_by_role("row", name="Late delivery")).to_contain_text("+4,000,000")
    assert figures.evaluate("region => region.scrollWidth <= region.clientWidth")
    expect(decisions.get_by_role("row", name="W1, recipe cold")).to_contain_text("12")
    expect(decisions.get_by_role("row", name="Late: mill, nut, W1, served in W2")).to_contain_text("4")


def test_a_plant_reports_on_its_resource_and_sees_the_demand_that_waits(visit, embedded_server):
    factory = two_way_trade()
    factory["resources"] = [{"id": MARKUP, "capacity": 12}]
    (chain := LiveChain(embedded_server.api, factory, {"method": "mip"})).settled()
    page = visit(embedded_server, f"chains/{chain.id}/partner/west")

    page.get_by_label("What has changed").select_option(label="A resource is down")
    page.get_by_role("checkbox", name="1").check()
    page.get_by_role("button", name="Send").click()
    changed = page.get_by_role("region", name="Changed production").get_by_role("row", name="west nut 1")
    expect(changed.get_by_role("cell")).to_have_text(["west", "nut", "1", "12", "0", "-12"])

    page.get_by_label("What has changed").select_option(label="New capacity of a resource")
    page.get_by_label("Time per period").fill("7")
    page.get_by_role("button", name="Send").click()
    expect(page.get_by_role("region", name="Changed production")).to_contain_text("+5")
    page.get_by_role("link", name="Back to the chain").click()
    waits = page.get_by_role("region", name="Changed late").get_by_role("row", name="east nut 1 3")
    expect(waits.get_by_role("cell")).to_have_text(["east", "nut", "1", "3", "0", "5", "+5"])
