from tests.support.api import Api, Event


def assert_complete(events: list[Event]) -> None:
    """From the first event to `done`, with no gap or repeat."""
    assert [event.id for event in events] == list(range(1, len(events) + 1))
    assert [event.type for event in events].index("done") == len(events) - 1


def assert_kept_plan(api: Api, job_id: str, no_worse_than: float) -> None:
    evaluation = api.evaluate_result(job_id)
    assert evaluation["feasible"]
    assert evaluation["objective"] == api.result(job_id)["objective"] <= no_worse_than
