import pytest

from app.problems.faults import InvalidInput, parse
from app.problems.options import Options
from app.problems.registry import PROBLEMS

MODELS = {Options, *(method.parameters for problem in PROBLEMS.values() for method in problem.methods.values())}


@pytest.mark.parametrize(
    ("field", "value"),
    [("threads", 0), ("threads", 65), ("alternatives", 11), ("max_generations", 0), ("seed", True), ("time_limit", 0)],
)
def test_an_option_out_of_range_is_a_fault(field, value):
    with pytest.raises(InvalidInput) as error:
        parse(Options, {field: value})
    assert [fault.place for fault in error.value.faults] == [field]


@pytest.mark.parametrize("model", sorted(MODELS, key=lambda model: model.__name__))
def test_no_field_has_two_bounds_on_one_side_of_which_one_would_be_lost(model):
    for name, field in model.model_fields.items():
        for side in ("ge", "le"):
            assert sum(hasattr(constraint, side) for constraint in field.metadata) <= 1, name
