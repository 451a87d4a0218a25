"""The methods that solve a network, and their parameters."""

from pydantic import Field

from app.problems.fields import Amount, Count, Document, Flag, Integer, Number, Rate
from app.problems.network.refusals import chromosome_refusals, two_stage_refusals
from app.problems.problem import Method


class AutoParameters(Document):
    population_size: Integer | None = Field(None, ge=1, le=200, description="By default, what the time allows.")
    effort: Number = Field(1, ge=0.01, le=100, description="Scales the annealing that each new plan gets.")


class HybridGaParameters(Document):
    population_size: Integer = Field(20, ge=2, le=10_000)
    elite_size: Integer = Field(
        1, ge=1, description="The best individuals, which pass to the next generation unchanged."
    )
    selection_pressure: Number = Field(4, gt=1, description="The best individual's chance over the worst one's.")
    crossover_rate: Rate = 0.9
    mutation_rate: Rate | None = Field(None, description="Per bit, at the start. By default two bits a chromosome.")
    mutation_decay: Number = Field(1, ge=0, description="The rate falls as (1 - progress) to this power.")
    silver_meal_distribution: Rate = Field(0.005, description="The chance for each product at each DC.")
    silver_meal_production: Rate = Field(0.02, description="The chance for each product at each plant.")
    local_search: Number = Field(10, ge=0, le=1000, description="Work on each child, in passes over the network.")


class IntegratedGaParameters(Document):
    population_size: Integer = Field(1000, ge=2, le=100_000)
    seed_range: Integer = Field(300, ge=1, description="Fathers are among this many best. Scales with the population.")
    elite_size: Count = Field(100, description="The best, which replace the worst children. Scales likewise.")
    crossover_rate: Rate = 0.9
    mutation_rate: Rate = Field(0.1, description="Per child.")
    patience: Count = Field(10, description="Restart after this many generations without gain. 0, as published: never.")
    by_product: Flag = Field(True, description="A population for each product. False, as published: one for all.")


class ReplanParameters(Document):
    frozen_periods: Count = Field(0, description="The first periods are held, but for what has become impossible.")
    min_saving: Rate = Field(0.001, description="A change must save this share of the repaired plan's cost.")
    penalty: Amount | None = Field(None, description="Shortage this dear is minimised first, whatever is frozen.")
    effort: Number = Field(1, ge=0.01, le=100, description="Scales the annealing that each new plan gets.")


METHODS = {
    "auto": Method("The best method: a memetic search on the whole network, with a bound.", AutoParameters),
    "hybrid_ga": Method(
        "Jo, Kim and Hwang's hybrid GA: distribution first, then production.", HybridGaParameters, two_stage_refusals
    ),
    "integrated_ga": Method("Park, Choi and Kang's integrated GA.", IntegratedGaParameters, chromosome_refusals),
    "lot_for_lot": Method("A baseline: a lot for each need, from random sources.", refusals=chromosome_refusals),
    "mip": Method("HiGHS on the joint model."),
    "replan": Method("Repairs `initial_plan`, and departs from it only where that pays.", ReplanParameters),
    "two_stage_mip": Method("HiGHS on distribution (MIP 2), then on production (MIP 1).", refusals=two_stage_refusals),
}
