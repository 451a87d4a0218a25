import json
from pathlib import Path

import pytest

from tests.app.sheets.uploads import NETWORK, SCHEDULE, cells_of, files_of


def write(folder, tables):
    Path(folder).mkdir()
    for name, data in files_of(tables):
        Path(folder, name).write_bytes(data)
    return sorted(Path(folder).iterdir())


@pytest.mark.parametrize(("kind", "template"), [("network", "a.xlsx"), ("schedule", "a.zip"), ("delivery", "a.xlsx")])
def test_a_template_is_solved_into_a_workbook(chainplan, embedded_server, kind, template):
    assert chainplan("example", kind, "-o", template).status == 0
    run = chainplan("solve", template, "--time-limit", 1, "-o", "plan.xlsx", "--url", embedded_server.url)

    assert run.status == 0, run.stderr
    assert f"{dict(cells_of(Path('plan.xlsx').read_bytes())['summary'])['objective']:,.2f}" in run.stdout


def test_a_folder_and_its_files_give_the_same_plan(chainplan, embedded_server):
    files = write("tables", NETWORK | {"notes": "to do\nnothing\n"})
    for given in (["tables"], files):
        run = chainplan("solve", *given, "--method", "mip", "-o", "-", "--url", embedded_server.url)
        assert json.loads(run.stdout)["objective"] == pytest.approx(1240 * (1250.5 + 2.5 + 3))
        assert "notes.csv" in run.stderr


def test_a_fault_is_placed_and_a_flag_settles_a_doubt(chainplan):
    write("tables", SCHEDULE | {"orders": "id;processing_time\nA;1.250\n"})
    run = chainplan("solve", "tables")
    assert run.status == 2 and "orders.csv, row 2, column B" in run.stderr
    assert json.loads(chainplan("solve", "tables", "--decimal", "point", "-o", "-").stdout)["outcome"] == "optimal"


def test_the_input_is_not_overwritten_by_the_result(chainplan):
    chainplan("example", "schedule", "-o", "a.xlsx")
    before = Path("a.xlsx").read_bytes()
    assert chainplan("solve", "a.xlsx", "-o", "a.xlsx").status == 2
    assert Path("a.xlsx").read_bytes() == before


def test_the_client_uploads_and_downloads_spreadsheets(client, tmp_path):
    instance = client.upload_instance(*write(tmp_path / "tables", SCHEDULE), name="Monday")
    assert dict(cells_of(client.download_instance(instance.id))["settings"])["name"] == "Monday"
    job = client.wait(client.submit(instance.id).id)
    assert dict(cells_of(client.download_result(job.id))["summary"])["objective"] == job.objective
