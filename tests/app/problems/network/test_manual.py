import json
import re
from pathlib import Path

import pytest

from app.problems.network.evaluator.rules import RULES
from tests.app.problems.network.builders import PROBLEM, costs
from tests.worker.solvers.network.oracle import best_plan

DOCS = Path(__file__).parents[4] / "docs"
NETWORK, FACTORY, FREIGHT = ((DOCS / name).read_text() for name in ("network.md", "factory.md", "freight.md"))


def test_the_factory_example_costs_what_the_manual_says():
    document = json.loads(re.search(r"```json\n(.*?)```", FACTORY, re.DOTALL)[1])
    assert PROBLEM.warnings(PROBLEM.read_instance(document)) == []
    assert costs(document, best_plan(document).plan) == pytest.approx({"overtime": 15, "backlog": 40, "holding": 4})


def test_the_freight_example_costs_what_the_manual_says():
    document = json.loads(re.search(r"```json\n(.*?)```", FREIGHT, re.DOTALL)[1])
    assert PROBLEM.warnings(PROBLEM.read_instance(document)) == []
    assert costs(document, best_plan(document).plan) == pytest.approx({"trips": 200, "transport": 24, "holding": 6})


def test_the_manual_lists_every_rule():
    tables = [page.partition("\n## Rules\n")[2].partition("\n#")[0] for page in (NETWORK, FACTORY, FREIGHT)]
    first_column = " ".join(re.findall(r"^\| (.*?) \|", "".join(tables), re.MULTILINE))
    assert set(re.findall(r"`(\w+)`", first_column)) - {"rule"} == {rule.__name__ for rule in RULES}
