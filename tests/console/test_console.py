import json
import re
from contextlib import closing

import pytest
from playwright.sync_api import expect

from app.access.keys import create_key
from app.access.schemas import Caller
from app.problems.registry import PROBLEMS
from app.settings import Settings
from app.sheets.files.writing import workbook
from app.sheets.instances import instance_sheets
from app.storage.database import Database
from benchmarks.generators import schedule
from tests.app.sheets.uploads import NETWORK, cells_of, files_of
from tests.console.pages import MARKUP, expect_no_sideways_scrolling, expect_painted
from tests.support.chains import LiveChain, two_plants
from tests.support.networks import example, tiny
from tests.support.services import Server


def upload(page, files):
    chosen = [{"name": name, "mimeType": "application/octet-stream", "buffer": data} for name, data in files]
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Choose files").click()
    chooser.value.set_files(chosen)


@pytest.mark.parametrize(
    ("instance", "method", "pictures", "sheet"),
    [
        (example(), "auto", ["Flows between sites", "Capacity use", "The objective by its parts"], "shipments"),
        (schedule.generate("schedule", "80", 1), "auto", ["Gantt chart"], "timeline"),
        (PROBLEMS["delivery"].example(), "auto", ["Map of the routes", "Timeline of production"], "stops"),
    ],
    ids=["network", "schedule", "delivery"],
)
def test_a_workbook_is_solved_live_stopped_drawn_and_downloaded(
    visit, embedded_server, instance, method, pictures, sheet
):
    page = visit(embedded_server)
    upload(page, [("mine.xlsx", workbook(instance_sheets(instance)))])
    page.get_by_label("Method").select_option(method)
    page.get_by_label("Time limit").fill("600")
    page.get_by_role("button", name="Solve").click()

    expect(page.get_by_role("heading", name=re.compile(r"generation \d")).first).to_be_visible()
    expect_painted(page, "Progress of stage")
    expect(page.get_by_text("Running", exact=True)).to_be_visible()
    page.get_by_role("button", name="Stop and keep the plan").click()
    expect(page.get_by_text("because it was stopped")).to_be_visible()
    for name in pictures:
        expect_painted(page, name)

    with page.expect_download() as download:
        page.get_by_role("button", name="Download Excel").click()
    book, result = cells_of(download.value.path().read_bytes()), embedded_server.api.result(page.url.split("/")[-1])
    assert dict(book["summary"])["objective"] == result["objective"] and len(book[sheet]) > 1


def test_faults_are_shown_by_row_and_a_doubt_can_be_settled(visit, embedded_server):
    page = visit(embedded_server)
    upload(page, files_of(NETWORK | {"lanes": "from,to\nmill,depot\ndepot,shpo\n"}))
    cells = page.get_by_role("region", name="Faults").get_by_role("cell")
    expect(cells).to_have_text(["lanes.csv", "3", "B", "shpo", "No site 'shpo'; did you mean 'shop'?"])

    upload(page, files_of({name: text.replace("shop", "Москва").encode("cp1251") for name, text in NETWORK.items()}))
    expect(cells.last).to_contain_text("`encoding`")
    page.get_by_text("Encoding, decimals and dates").click()
    page.get_by_label("Encoding", exact=True).select_option("windows-1251")
    expect(page.get_by_role("button", name="Solve")).to_be_visible()


def test_an_example_is_solved_by_keyboard_on_a_phone(visit, embedded_server):
    page = visit(embedded_server, viewport={"width": 375, "height": 700})
    wanted = page.get_by_role("button", name="Try the schedule example")
    expect(wanted).to_be_visible()
    for _ in range(15):
        if not wanted.evaluate("button => button === document.activeElement"):
            page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name="Solve")).to_be_focused()
    expect_no_sideways_scrolling(page)
    page.keyboard.press("Enter")
    expect_painted(page, "Gantt chart")
    expect_no_sideways_scrolling(page)


def test_two_jobs_are_compared(visit, embedded_server):
    api, cheaper = embedded_server.api, tiny()
    cheaper["site_products"][0]["setup_cost"] = 0
    jobs = [api.finished(api.submit(instance))["id"] for instance in (tiny(), cheaper)]
    page = visit(embedded_server, "jobs")
    for job in jobs:
        page.get_by_label(f"Pick job {job[-6:]}").check()
    page.get_by_role("button", name="Compare").click()
    expect(page.get_by_role("row", name="Objective").get_by_role("cell")).to_have_text(
        ["Objective", "1,760", "1,500", "-260"]
    )
    expect(page.get_by_role("row", name="Production: mill, chair, May")).to_contain_text("10040")


def test_a_diagnosis_is_in_plain_words_and_an_unknown_job_is_an_error(visit, embedded_server):
    instance = tiny()
    instance["sites"][0]["inflow_capacity"] = 30
    page = visit(embedded_server, f"jobs/{embedded_server.api.submit(instance)}")
    expect(page.get_by_role("listitem").filter(has_text="inflow capacity of mill").first).to_be_visible()
    page.goto(f"{embedded_server.url}/#/jobs/nothing")
    expect(page.get_by_role("alert")).to_contain_text("No job 'nothing'")


def test_a_reported_breakdown_makes_a_revision_and_markup_in_a_name_stays_text(visit, embedded_server):
    instance = json.loads(json.dumps(two_plants(name="A")).replace('"A"', json.dumps(MARKUP)))
    (chain := LiveChain(embedded_server.api, instance)).settled()
    page = visit(embedded_server, "chains")

    def expect_text_only():
        expect(page.get_by_text(MARKUP).first).to_be_visible()
        expect(page.locator("main img")).to_have_count(0)

    page.get_by_role("link", name=MARKUP).click()
    page.get_by_role("link", name="Agents").click()
    page.get_by_role("link", name=MARKUP).click()
    page.get_by_role("checkbox", name="2").check()
    page.get_by_role("button", name="Send").click()
    expect(page.get_by_text("Applied; the plan will be revised.")).to_be_visible()
    expect(page.get_by_role("heading", name="What changed for you")).to_be_visible()
    expect_text_only()

    page.get_by_role("link", name="Back to the chain").click()
    expect(page.get_by_role("heading", name="Revision 2: what changed")).to_be_visible()
    expect(page.get_by_role("listitem")).to_have_text(f"{MARKUP}: Outage (periods: 2)")
    changed = page.get_by_role("region", name="Changed production").get_by_role("row", name=f"{MARKUP} chair 2")
    expect(changed.get_by_role("cell")).to_have_text([MARKUP, "chair", "2", "10", "0", "-10"])
    with page.expect_request("**/advance") as closing:
        page.get_by_role("button", name="Close the current period").click()
    expect(page.get_by_role("heading", name="Revision 3: what changed")).to_be_visible()
    key = {"Idempotency-Key": closing.value.headers["idempotency-key"]}
    assert chain.http.post(f"{chain.path}/advance", headers=key).json()["closed_periods"] == ["1"]

    page.get_by_role("link", name="Revision 2").click()
    page.get_by_role("link", name="See the whole plan").click()
    expect_painted(page, "Flows between sites")
    page.get_by_role("img", name="Flows between sites").hover()
    expect_text_only()
    page.goto(f"{embedded_server.url}/#/chains/{chain.id}/messages")
    expect(page.get_by_role("cell", name="Outage (periods: 2)")).to_be_visible()
    expect_text_only()


def test_keys_open_a_workspace_or_an_inbox_and_show_in_no_address_or_log(visit, tmp_path):
    with Server(settings := Settings(data_dir=tmp_path)) as server, closing(Database(settings)) as database:
        (chain := LiveChain(server.api)).settled()
        planner = create_key(database, Caller(workspace="other"))[1]
        partner = create_key(database, Caller(workspace="default", site="R", chain_id=chain.id))[1]
        page, addresses = visit(server, "jobs"), []
        page.on("request", lambda request: addresses.append(request.url))

        def sign_in(key):
            page.get_by_label("API key").fill(key)
            page.keyboard.press("Enter")

        sign_in("cpk_wrong")
        expect(page.get_by_role("alert")).to_contain_text("not known")
        sign_in(planner)
        expect(page.get_by_text("No jobs yet")).to_be_visible()
        page.get_by_role("link", name="Make a plan").click()
        page.get_by_role("button", name="Try the schedule example").click()
        page.get_by_role("button", name="Solve").click()
        with page.expect_download() as download:
            page.get_by_role("button", name="JSON").click()
        assert json.loads(download.value.path().read_bytes())["plan"]["machines"]

        page.get_by_role("button", name="Sign out").click()
        sign_in(partner)
        page.get_by_label("What has changed").select_option("order")
        page.get_by_label("Period").select_option("3")
        page.get_by_label("Quantity").fill("25")
        page.get_by_role("button", name="Send").click()
        expect(page.get_by_role("region", name="Changed shipments")).to_contain_text("+15")
        assert not any("cpk_" in text for text in (*addresses, page.url, server.log))
