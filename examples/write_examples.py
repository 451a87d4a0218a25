"""Rewrite KIND.json from the examples that ship in the package: `python examples/write_examples.py`."""

import json
from pathlib import Path
from typing import Any

from app.problems.registry import EXAMPLES


def one_row_a_line(value: Any) -> str:
    if isinstance(value, list) and isinstance(value[0], dict):
        return "[\n" + ",\n".join(f"    {json.dumps(row)}" for row in value) + "\n  ]"
    return json.dumps(value)


if __name__ == "__main__":
    for kind, example in EXAMPLES.items():
        fields = ",\n".join(f'  "{name}": {one_row_a_line(value)}' for name, value in example().items())
        Path(__file__).with_name(f"{kind}.json").write_text(f"{{\n{fields}\n}}\n", encoding="utf-8")
