import pytest
from pydantic import ValidationError

from app.settings import Settings


def test_settings_come_from_the_environment_and_empty_means_unset(monkeypatch):
    monkeypatch.setenv("CHAINPLAN_LEASE_SECONDS", "7")
    monkeypatch.setenv("CHAINPLAN_REDIS_URL", "")
    assert (Settings().lease_seconds, Settings().redis_url) == (7, None)


@pytest.mark.parametrize("scheme", ["postgres", "postgresql", "postgresql+psycopg"])
def test_every_spelling_of_postgresql_uses_the_installed_driver(scheme):
    assert Settings(database_url=f"{scheme}://u@localhost/d").database_url == "postgresql+psycopg://u@localhost/d"


@pytest.mark.parametrize(
    ("name", "url"),
    [
        ("database_url", "mysql://u:secret@localhost/d"),
        ("database_url", "postgresql://u:secret@localhost:port/d"),
        ("database_url", "sqlite://"),
        ("database_url", "sqlite:///:memory:"),
        ("redis_url", "amqp://u:secret@localhost"),
        ("redis_url", "redis://u:secret@localhost:port"),
    ],
)
def test_an_unusable_url_is_refused_without_showing_its_password(name, url):
    with pytest.raises(ValidationError, match=name) as caught:
        Settings(**{name: url})
    assert "secret" not in str(caught.value)


@pytest.mark.parametrize(("given", "read"), [("/plans/", "/plans"), ("/", ""), ("/apps/v1.2", "/apps/v1.2")])
def test_a_path_prefix_may_end_in_a_slash(given, read):
    assert Settings(path_prefix=given).path_prefix == read


@pytest.mark.parametrize("path", ["plans", "//example.com", "https://example.com/plans", "/a b", "/a\n", "/..", "/v1"])
def test_a_path_prefix_that_could_not_work_is_refused(path):
    with pytest.raises(ValidationError, match="path_prefix"):
        Settings(path_prefix=path)
