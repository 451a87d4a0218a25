import pytest
from fastapi.testclient import TestClient

from app.access.keys import create_key, revoke_key
from app.access.schemas import Caller
from app.runtime.errors import SetupError
from app.settings import Settings
from chainplan.serve import create_server
from tests.support.api import Api, body_of, problem_in


@pytest.mark.parametrize("path", ["/v1/jobs", "/", "/metrics"])
@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "plans.example"},
        {"Host": "127.0.0.1.example"},
        {"Host": "plans.example@127.0.0.1"},
        {"Host": "[::1"},
        {"Origin": "https://plans.example"},
        {"Origin": "http://127.0.0.1:81"},
        {"Origin": "null"},
    ],
)
def test_a_foreign_host_or_origin_is_refused(api, path, headers):
    assert "chainplan keys create" in problem_in(api.http.get(path, headers=headers), 403)["detail"]


@pytest.mark.parametrize("host", ["localhost:8000", "127.0.0.1", "[::1]:8000"])
def test_the_service_s_own_pages_are_answered(api, host):
    assert body_of(api.http.get("/v1/jobs", headers={"Host": host, "Origin": f"http://{host}"}))["items"] == []


def test_another_machine_is_refused(service):
    afar = TestClient(service.app, "http://127.0.0.1", client=("192.0.2.7", 50_000))
    assert "from this machine" in problem_in(afar.get("/v1/jobs"), 403)["detail"]


def test_the_first_key_locks_the_service_for_good_and_opens_what_was_stored(configured):
    http = configured()
    job_id, store = Api(http).submit(), http.app.state.store
    key, secret = create_key(store, Caller(workspace="default"))
    problem_in(http.get("/v1/jobs"), 401)
    headers = {"Authorization": f"Bearer {secret}", "Host": "plans.example"}
    assert body_of(http.get(f"/v1/jobs/{job_id}", headers=headers))["id"] == job_id
    revoke_key(store, key.id)
    problem_in(configured().get("/v1/jobs"), 401)


def test_keys_can_be_required_before_there_is_one(configured):
    http = configured(require_key=True)
    assert "chainplan keys create" in problem_in(http.get("/v1/jobs"), 401)["detail"]
    body_of(http.get("/healthz", headers={"Host": "api"}))


@pytest.mark.parametrize("host", ["0.0.0.0", "::", ""])
def test_a_server_without_keys_is_not_made_for_other_addresses(tmp_path, host):
    with pytest.raises(SetupError, match=r"only on loopback.*chainplan keys create"):
        create_server(Settings(data_dir=tmp_path), host, 0)


@pytest.mark.parametrize("header", ["Bearer cpk_made_up", "bearer  cpk_" + "0" * 64, "cpk_made_up"])
def test_a_made_up_key_is_refused_although_none_is_needed(api, header):
    reply = api.http.get("/v1/jobs", headers={"Authorization": header})
    assert "key" in problem_in(reply, 401)["detail"] and reply.headers["www-authenticate"] == "Bearer"


@pytest.mark.parametrize("header", ["Bearer eyJhbGciOi", "Basic YW5uOnNlY3JldA=="])
def test_the_credentials_of_a_proxy_s_own_sign_in_are_passed_over(api, header):
    assert body_of(api.http.get("/v1/caller", headers={"Authorization": header}))["key_id"] is None
