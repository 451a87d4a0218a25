from playwright.sync_api import expect

from tests.support.networks import example


def seeming_large(route):
    route.fulfill(json=route.fetch().json() | {"plan_bytes": 10**8})


def test_a_large_plan_is_paged_by_the_service_and_never_fetched_whole(visit, embedded_server):
    api, asked = embedded_server.api, []
    job_id = api.finished(api.submit(example(), {"max_generations": 1}))["id"]
    plan, page = api.result(job_id)["plan"], visit(embedded_server)
    page.route("**/result/summary", seeming_large)
    page.on("request", lambda request: asked.append(request.url))
    page.goto(f"{embedded_server.url}/#/jobs/{job_id}")

    expect(page.get_by_text(f" of {len(plan['shipments'])}")).to_be_visible()
    page.get_by_role("button", name="Next").click()
    expect(page.get_by_role("status").filter(has_text=" of ")).to_contain_text("26")
    page.get_by_label("Table", exact=True).select_option("stock")
    page.get_by_label("Period").fill(period := plan["stock"][0]["period"])
    page.get_by_role("button", name="Show").click()
    expect(page.get_by_text(f" of {sum(row['period'] == period for row in plan['stock'])}")).to_be_visible()

    page.goto(f"{embedded_server.url}/#/compare/{job_id}/{job_id}")
    expect(page.get_by_text("too large to compare")).to_be_visible()
    assert not [url for url in asked if url.endswith("/result")]
