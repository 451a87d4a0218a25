"""Methods `integrated_ga` and `lot_for_lot`."""

import itertools
from collections.abc import Callable

import numpy as np

from app.problems.network.methods import IntegratedGaParameters
from app.problems.network.schema import NetworkInstance
from worker.solvers.chance import new_stream
from worker.solvers.network.context import Context
from worker.solvers.network.explain.feasibility import examine
from worker.solvers.network.methods.integrated_ga.chain import GENE, Lots
from worker.solvers.network.methods.integrated_ga.decoding import decode
from worker.solvers.network.methods.integrated_ga.encoding import Encoding
from worker.solvers.network.methods.integrated_ga.evolution import Evolution, rules_of
from worker.solvers.network.methods.integrated_ga.incumbents import BestChromosomes
from worker.solvers.network.methods.integrated_ga.layout import Layout
from worker.solvers.network.methods.integrated_ga.operators import crossover, draw, mutate
from worker.solvers.network.model.builder.assembly import build_model
from worker.solvers.network.model.tables import Tables

GENERATIONS = 200
DRAWS = 100


def solve_integrated_ga(context: Context) -> None:
    _solve(context, "integrated", _evolve)


def solve_lot_for_lot(context: Context) -> None:
    _solve(context, "lot_for_lot", _draw_sources)


def _solve(context: Context, stage: str, search: Callable[[Context, Encoding], BestChromosomes]) -> None:
    run = context.run
    with run.stage(stage):
        layout = Layout(context.tables, context.model)
        if layout.reaches_all and len(layout.products) > 0:
            run.stop_reason = "max_generations"
            search(context, Encoding(layout, context.model)).close()
            return
        flow = np.zeros(len(context.model.arcs)) if layout.reaches_all else examine(context, run.budget)
        if flow is not None:
            run.generation(context.offer(flow))


def _evolve(context: Context, encoding: Encoding) -> BestChromosomes:
    run, parameters = context.run, context.run.parameters
    found = BestChromosomes(context, encoding, by_product=parameters.by_product)
    rules, stream = rules_of(parameters, encoding.chain), new_stream(run.rng)
    length = run.options.max_generations or GENERATIONS
    evolutions = [Evolution(part.chain, rules, stream, length, parameters.patience or length) for part in found.parts]
    starts = [encoding.genes(flow) for flow in context.starts]
    for generation in itertools.islice(itertools.count(), run.options.max_generations):
        for part, evolution in zip(found.parts, evolutions, strict=True):
            if generation == 0:
                evolution.start([genes.take(part.columns, axis=1) for genes in starts])
            elif run.budget.spent:
                break
            else:
                evolution.advance()
            part.archive.review(evolution.population)
        found.publish(sum(evolution.population.costs.mean() for evolution in evolutions))
        if run.budget.spent:
            run.stop_reason = "time_limit"
            break
    return found


def _draw_sources(context: Context, encoding: Encoding) -> BestChromosomes:
    run, chain = context.run, encoding.chain
    found, stream = BestChromosomes(context, encoding, by_product=False), new_stream(run.rng)
    genes, lots = np.zeros(chain.shape, GENE), Lots.of(chain)
    for _ in range(run.options.max_generations or DRAWS):
        draw(chain, genes, 1.0, stream)
        found.parts[0].archive.add(genes)
        found.publish(decode(chain, genes, lots))
        if run.budget.spent:
            run.stop_reason = "time_limit"
            break
    return found


def warm_up_integrated_ga() -> None:
    instance = NetworkInstance.model_validate(
        {
            "kind": "network",
            "periods": ["now"],
            "products": [{"id": "item"}],
            "sites": [{"id": "plant", "type": "plant"}, {"id": "dc", "type": "dc"}],
            "site_products": [{"site": "plant", "product": "item"}],
            "lanes": [{"origin": "plant", "destination": "dc"}],
            "demand": [{"site": "dc", "product": "item", "period": "now", "quantity": 1}],
        }
    )
    model = build_model(tables := Tables(instance))
    chain, stream = Encoding(Layout(tables, model), model).chain, new_stream(np.random.default_rng(0))
    genes = np.zeros(chain.shape, GENE)
    draw(chain, genes, 1.0, stream)
    crossover(genes, genes, np.zeros(genes.shape[1], dtype=bool), genes.copy())
    mutate(chain, genes, stream)
    evolution = Evolution(chain, rules_of(IntegratedGaParameters(population_size=2), chain), stream, 2, 2)
    evolution.start([genes])
    evolution.advance()
