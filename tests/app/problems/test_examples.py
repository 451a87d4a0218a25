import json
from pathlib import Path

import pytest

from app.problems.registry import PROBLEMS

EXAMPLES = Path(__file__).parents[3] / "examples"


@pytest.mark.parametrize("kind", PROBLEMS)
def test_the_example_is_valid_without_warnings(kind):
    problem = PROBLEMS[kind]
    assert problem.warnings(problem.read_instance(problem.example())) == []


@pytest.mark.parametrize("kind", PROBLEMS)
def test_the_example_file_is_the_packaged_example(kind):
    saved = json.loads((EXAMPLES / f"{kind}.json").read_text(encoding="utf-8"))
    assert saved == PROBLEMS[kind].example(), "run: python examples/write_examples.py"
