from app.runtime.routine import Routine
from tests.support.machine import eventually


class Counting(Routine):
    turns = 0

    def work(self):
        self.turns += 1
        return False


def test_a_resting_routine_works_once_when_it_is_woken_and_stops_at_once():
    routine = Counting("count", seconds=3600)
    routine.start()
    routine.wake()
    eventually(lambda: routine.turns, "a turn")
    routine.stop()
    assert routine.turns == 1
