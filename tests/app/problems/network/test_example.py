import json
from pathlib import Path

from tests.app.problems.network.builders import at, costs, ship

EXAMPLES = Path(__file__).parents[4] / "examples"


def load(name):
    return json.loads((EXAMPLES / name).read_text(encoding="utf-8"))


def test_one_batch_serves_both_months_of_the_tiny_example():
    plan = {
        "production": [at("factory", 100, "May", "chair")],
        "shipments": [
            ship("factory", "depot", 100, "May", "chair"),
            ship("depot", "shop", 40, "May", "chair"),
            ship("depot", "shop", 60, "June", "chair"),
        ],
    }
    assert costs(load("tiny-network.json"), plan) == {"transport": 500, "inflow": 1000, "setup": 200, "holding": 60}
