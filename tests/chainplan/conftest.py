import pytest

from chainplan import Client
from chainplan.cli import main
from tests.chainplan.running import Outcome


@pytest.fixture
def chainplan(capfd, monkeypatch, tmp_path):
    """Runs the command in this process, in the test's folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("FORCE_COLOR", raising=False)

    def run(*arguments) -> Outcome:
        capfd.readouterr()
        with pytest.raises(SystemExit) as ended:
            main(list(map(str, arguments)))
        return Outcome(ended.value.code, *capfd.readouterr())

    return run


@pytest.fixture(params=["here", "on a server"])
def where(request) -> list[str]:
    return [] if request.param == "here" else ["--url", request.getfixturevalue("embedded_server").url]


@pytest.fixture
def client(embedded_server):
    with Client(embedded_server.url) as client:
        yield client
