import pytest

from tests.support.chains import LiveChain


@pytest.fixture
def start(embedded_server):
    """Makes chains whose first revision is planned."""
    made = []

    def start(instance=None, **policy):
        made.append(LiveChain(embedded_server.api, instance, **policy))
        made[-1].settled()
        return made[-1]

    yield start
    for chain in made:
        chain.http.delete(chain.path)


@pytest.fixture
def chain(start):
    return start()
