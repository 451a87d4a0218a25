import pytest

from app.problems.faults import InvalidInput
from app.problems.options import Options
from tests.worker.solvers.harness import Recorder, solve
from tests.worker.solvers.schedule.shop.small_shops import PROBLEM, UNIX_TIME, small_shop

LOOSE = {"deadline": False, "forbidden": False, "available_time": False, "pinned": False}


@pytest.mark.parametrize("seed", range(4))
def test_a_shop_too_large_to_branch_on_has_a_bound_that_rises_the_same_way_every_time(seed):
    instance = small_shop(seed, orders=40, machines=3, changeovers="matrix", setup_time=True, **LOOSE)
    runs = Recorder(), Recorder()
    for recorder in runs:
        result = solve(instance, listener=recorder, max_generations=3)
    first, second = ([each.bound for each in recorder.generations] for recorder in runs)
    assert first == second == sorted(first)
    assert 0 < result.bound <= result.objective


def test_a_makespan_in_unix_time_is_not_called_optimal_for_being_within_a_millionth():
    orders = [{"id": str(n), "processing_time": time} for n, time in enumerate([3, 3, 2, 2, 2])]
    result = solve({"kind": "schedule", "machines": 2, "orders": orders, "now": UNIX_TIME})
    assert (result.outcome, result.objective) == ("optimal", UNIX_TIME + 6)


def test_exact_refuses_a_shop_of_more_orders_than_it_states():
    exact = Options(method="exact")
    PROBLEM.read_parameters(PROBLEM.read_instance(small_shop(0, orders=20, **LOOSE)), exact)
    with pytest.raises(InvalidInput, match="up to 20 orders that are not pinned, not 21"):
        PROBLEM.read_parameters(PROBLEM.read_instance(small_shop(0, orders=21, **LOOSE)), exact)
