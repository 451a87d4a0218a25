"""The schedule problem, as the service sees it."""

from functools import partial
from itertools import islice
from typing import Any

from pydantic import Field

from app.problems.faults import MAX_FAULTS, Fault
from app.problems.fields import Document, Integer, Rate
from app.problems.problem import Assessment, Method, Problem
from app.problems.reading import read
from app.problems.schedule.evaluator.scoring import assess
from app.problems.schedule.example import example
from app.problems.schedule.refusals import exact_refusals, published_refusals
from app.problems.schedule.schema import ScheduleInstance, SchedulePlan
from app.problems.schedule.size import model_size
from app.problems.schedule.starts import read_start
from app.problems.schedule.validation.faults import instance_faults, plan_faults
from app.problems.schedule.validation.warnings import instance_warnings


class MemeticGaParameters(Document):
    population_size: Integer = Field(30, ge=2, le=2000)
    crossover_rate: Rate = Field(0.8, description="The paper's alpha: the share of a generation that is bred.")
    mutation_rate: Rate = Field(1.0, description="The paper's beta: mutants for each child of crossover.")


METHODS = {
    "auto": Method("The best method: a memetic search within and between machines, with a bound."),
    "exact": Method(
        "A proved optimum, for up to 20 orders, or 63 if machines are identical and few fit one.",
        refusals=exact_refusals,
    ),
    "memetic_ga": Method("Lee and Lee's memetic GA.", MemeticGaParameters, published_refusals),
    "nearest_setup": Method(
        "Fills one machine after another, always with the shortest set-up.", refusals=published_refusals
    ),
    "max_penalty": Method(
        "Fills one machine after another, always with the order that would lose most by waiting.",
        refusals=published_refusals,
    ),
}


class ScheduleProblem(Problem[ScheduleInstance, SchedulePlan]):
    kind = "schedule"
    instance_model = ScheduleInstance
    plan_model = SchedulePlan
    methods = METHODS

    def read_instance(self, document: Any) -> ScheduleInstance:
        return read(ScheduleInstance, document, instance_faults)

    def warnings(self, instance: ScheduleInstance) -> list[Fault]:
        return list(islice(instance_warnings(instance), MAX_FAULTS))

    def read_plan(self, instance: ScheduleInstance, document: Any) -> SchedulePlan:
        return read(SchedulePlan, document, partial(plan_faults, instance))

    def read_start(self, instance: ScheduleInstance, document: Any) -> tuple[SchedulePlan, list[Fault]]:
        return read_start(instance, document)

    def assess(self, instance: ScheduleInstance, plan: SchedulePlan) -> Assessment:
        return assess(instance, plan)

    def maximises(self, instance: ScheduleInstance) -> bool:
        return instance.goal == "free_time"

    def size(self, instance: ScheduleInstance) -> tuple[int, str]:
        return model_size(instance)

    def example(self) -> dict[str, Any]:
        return example()
