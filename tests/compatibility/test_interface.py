import copy

import pytest

from tests.compatibility import interface
from tests.compatibility.stored import read, releases


@pytest.mark.parametrize("release", releases())
def test_a_program_written_against_a_release_still_works(release):
    assert list(interface.breaks(read(release, "openapi"), interface.openapi())) == []
    assert set(read(release, "names")) - set(interface.names()) == set()


def field(schemas, model, name):
    return schemas[model]["properties"][name]


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda paths, schemas: paths["/v1/jobs"].pop("get"), "GET /v1/jobs is gone"),
        (lambda paths, schemas: paths["/v1/jobs"]["get"]["parameters"].clear(), "query:limit is gone"),
        (lambda paths, schemas: schemas["Job"]["properties"].pop("attempt"), "202.attempt is gone"),
        (lambda paths, schemas: schemas["Job"]["required"].remove("id"), "202.id may now be left out"),
        (lambda paths, schemas: field(schemas, "Job", "attempt").update(type="string"), "attempt has another type"),
        (lambda paths, schemas: field(schemas, "Job", "status")["enum"].pop(), "status has lost a value"),
        (lambda paths, schemas: field(schemas, "Job", "id").update(field(schemas, "Job", "error")), "may now be null"),
        (lambda paths, schemas: schemas["Lane"]["required"].append("mode"), "lanes[].mode is now required"),
        (lambda paths, schemas: field(schemas, "Options", "threads").update(maximum=1), "has a tighter maximum"),
        (lambda paths, schemas: field(schemas, "Options", "seed").update(default=9), "seed has another default"),
        (lambda paths, schemas: schemas["Job"]["properties"].update(colour={"type": "string"}), None),
        (lambda paths, schemas: field(schemas, "Job", "status")["enum"].append("paused"), None),
    ],
)
def test_the_comparison_tells_a_break_from_an_addition(change, expected):
    old = read(releases()[0], "openapi")
    new = copy.deepcopy(old)
    change(new["paths"], new["components"]["schemas"])
    found = list(interface.breaks(old, new))
    assert any(each.endswith(expected) for each in found) if expected else found == []
