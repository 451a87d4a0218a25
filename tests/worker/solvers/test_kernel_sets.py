"""A job's sets hold every kernel that it calls. Each mix of sets is tried in a process that has loaded no other."""

import multiprocessing
import subprocess
import sys
from collections import defaultdict

from numba.core.registry import CPUDispatcher

from app.problems.faults import InvalidInput
from app.problems.options import Options
from app.problems.registry import EXAMPLES, problem_of
from tests.support.services import COMPILE_SECONDS
from tests.worker.solvers.delivery.days import day, evenly_apart
from tests.worker.solvers.harness import solve
from tests.worker.solvers.network.integrated_ga.chains import random_chain
from tests.worker.solvers.schedule.shops import recipe
from worker.solvers.engine import Subject
from worker.solvers.kernel_sets import KernelSets, sets_for


def instances():
    yield from (example() for example in EXAMPLES.values())
    yield random_chain(1)
    yield from (recipe(20, machines=1, available=10_000), recipe(8, machines=1), recipe(20, machines=1))
    yield from (day([4, 5, 6], evenly_apart(3)), day([6, 6, 6], evenly_apart(3), count=2))


def jobs():
    for document in instances():
        problem = problem_of(document)
        for method in problem.methods:
            options = Options(method=method)
            try:
                problem.read_parameters(problem.read_instance(document), options)
            except InvalidInput:
                continue
            yield document, options


def loaded_kernels():
    return {
        (kernel.py_func.__module__, kernel.__name__, len(kernel.signatures))
        for name, module in list(sys.modules.items())
        for kernel in (vars(module).values() if name.startswith("worker.solvers") else ())
        if isinstance(kernel, CPUDispatcher) and kernel.stats.cache_path and kernel.signatures
    }


def undeclared_kernels(names, own_jobs):
    kernels = KernelSets()
    for name in names:
        kernels.compile(name)
    declared = loaded_kernels()
    for document, options in own_jobs:
        solve(document, options.method, time_limit=0.5, max_generations=3)
    return [(names, kernel) for kernel in loaded_kernels() - declared]


def main():
    by_sets = defaultdict(list)
    for document, options in jobs():
        by_sets[tuple(sets_for(Subject.of(document), options))].append((document, options))
    untried = set(KernelSets().missing).difference(*by_sets)
    assert not untried, f"add an instance that needs {untried}"
    with multiprocessing.get_context("fork").Pool(1, maxtasksperchild=1) as pool:
        found = pool.starmap_async(undeclared_kernels, by_sets.items(), chunksize=1).get(COMPILE_SECONDS)
    print([kernel for kernels in found for kernel in kernels])


def test_a_job_calls_no_kernel_outside_its_sets():
    command = [sys.executable, "-c", f"from {__name__} import main; main()"]
    finished = subprocess.run(command, capture_output=True, text=True)
    assert finished.stdout == "[]\n", finished.stderr
