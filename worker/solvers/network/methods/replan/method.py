"""The course of a re-plan: repair the old plan, hold what is frozen, then make the changes that are worth making."""

import numpy as np

from worker.solvers.network.context import Context
from worker.solvers.network.methods.replan.inertia import Inertia
from worker.solvers.network.methods.replan.remainder import remainder_of
from worker.solvers.network.methods.replan.repair import repair
from worker.solvers.network.methods.replan.search import search
from worker.solvers.network.model.flows import ArcKind


def solve_replan(context: Context) -> None:
    run, model, parameters = context.run, context.model, context.run.parameters
    if parameters.min_saving == 1 and run.objective is not None:
        with run.stage("repair"):
            run.generation(run.objective)
        return
    old = context.starts[0] if context.starts else np.zeros(len(model.arcs))
    frozen = parameters.frozen_periods if context.starts else 0
    penalised = (model.arcs["kind"] == ArcKind.SHORTAGE) & (model.arcs["cost"] >= (parameters.penalty or np.inf))
    with run.stage("repair"):
        if (repaired := repair(context, old, frozen, penalised)) is None:
            return
        context.offer(repaired)
        run.generation(repaired_cost := model.cost(repaired))
    least_saving = parameters.min_saving * model.cost(repaired * ~penalised) if context.starts else 0.0
    if repaired_cost - least_saving < (run.bound or 0) or run.within_gap or frozen >= len(context.tables.periods):
        return
    rest = remainder_of(model, repaired, frozen, penalised)
    inertia = Inertia(rest.model, rest.part_of(old), rest.part_of(repaired), least_saving)
    with run.stage("improve") as stage:
        better = search(context, inertia, lambda flow: model.cost(rest.whole(flow)))
        # The run keeps the cheapest plan that it is offered, so it gets none that still has idle changes in it.
        context.offer(rest.whole(better))
        run.generation(context.best_cost)
        stage.saving = repaired_cost - context.best_cost
