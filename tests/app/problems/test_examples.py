import json
from pathlib import Path

import pytest

from app.problems.registry import EXAMPLES, problem_of

FOLDER = Path(__file__).parents[3] / "examples"


@pytest.mark.parametrize("kind", EXAMPLES)
def test_the_example_is_valid_without_warnings(kind):
    problem = problem_of(example := EXAMPLES[kind]())
    assert problem.warnings(problem.read_instance(example)) == []


@pytest.mark.parametrize("kind", EXAMPLES)
def test_the_example_file_is_the_packaged_example(kind):
    saved = json.loads((FOLDER / f"{kind}.json").read_text(encoding="utf-8"))
    assert saved == EXAMPLES[kind](), "run: python examples/write_examples.py"
