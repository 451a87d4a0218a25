"""The size and depth of JSON text, measured without building any of it."""

import numpy as np

from app.runtime.limits import MEGABYTE, Limits

_IRRELEVANT = bytes(set(range(256)) - set(b'"[]{},'))
_STEPS = np.zeros(256, dtype=np.int8)
_STEPS[list(b"[{")], _STEPS[list(b"]}")] = 1, -1


def check_outline(data: bytes, limits: Limits) -> None:
    if b"\\" in data:
        data = data.replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(data.translate(None, _IRRELEVANT), dtype=np.uint8)
    in_text, depth, rows, values = False, 0, 0, 1
    for start in range(0, len(marks), MEGABYTE):
        chunk = marks[start : start + MEGABYTE]
        quoted = np.logical_xor.accumulate(chunk == ord('"')) ^ in_text
        steps = _STEPS[chunk] * ~quoted
        depths = depth + np.cumsum(steps, dtype=np.int64)
        in_text, depth = bool(quoted[-1]), int(depths[-1])
        rows += int(np.count_nonzero(steps == 1))
        values += int(np.count_nonzero((chunk == ord(",")) & ~quoted))
        limits.check("max_nesting", int(depths.max()), "the JSON is nested too deeply, {} levels or more")
        limits.check("max_rows", rows, "the JSON has {} rows (objects and lists) or more")
        limits.check("max_values", values, "the JSON has {} values or more")
