import logging

import pytest


@pytest.fixture(autouse=True)
def _solvers_and_evaluator_agree(request, caplog):
    """A plan that the evaluator turns down is hidden from the caller, but it is a bug in the solver."""
    yield
    if "turns_down" not in request.node.name:
        assert [record.getMessage() for record in caplog.get_records("call") if record.levelno >= logging.WARNING] == []
