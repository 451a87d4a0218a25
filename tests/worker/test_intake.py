import gc

from pydantic_core import to_json

from app.jobs.plans.compression import LEAST_BYTES, compressed
from app.problems.options import Options
from tests.support.networks import monthly_plan, tiny
from worker.intake import LARGE_BYTES, Intake, tidied
from worker.messages import Order


def order(instance, *starts):
    return Order(to_json(instance), Options(), list(starts), 0)


def test_an_instance_that_was_read_ahead_serves_its_own_order_and_no_other():
    intake = Intake()
    ahead = intake.read_ahead(to_json(tiny(name="first")))
    assert intake.subject_of(order(tiny(name="first"))).instance is ahead.instance
    intake.read_ahead(to_json(tiny(name="first")))
    assert intake.subject_of(order(tiny(name="second"))).instance.name == "second"


def test_an_attempt_starts_from_a_plan_that_was_stored_compressed():
    text = to_json(monthly_plan())
    plain, packed = Intake().subject_of(order(tiny(), text, compressed([text, b" " * LEAST_BYTES]))).starts
    assert packed == plain and plain.shipments


def test_the_collector_passes_over_a_large_instance_while_its_job_runs():
    large = order(tiny(name="x" * LARGE_BYTES))
    with tidied(large):
        row = Intake().subject_of(large).instance.demand[0]
        assert not any(each is row for each in gc.get_objects())
    assert any(each is row for each in gc.get_objects())
