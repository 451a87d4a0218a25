"""Whether threads pay: two of them for a part of the time, beside one for all of it."""

from benchmarks.campaign import blank_record
from benchmarks.cases import Case
from benchmarks.machine import describe_machine
from benchmarks.markdown import number, signed_percent, table
from benchmarks.measure import compile_kernels, measure
from benchmarks.verdicts import percent_worse

SHARE = 0.6


def threads_report(cases: list[Case], max_seconds: float) -> str:
    compile_kernels()
    header = ["Case", "Limit (s)", "One thread", f"Two, in {SHARE:.0%} of the time", "Difference"]
    rows = [_compare(case, min(case.target.seconds, max_seconds)) for case in cases]
    return "\n\n".join(["## Threads", f"On {describe_machine()}.", table(header, rows)])


def _compare(case: Case, seconds: float) -> list[str]:
    document = case.load()
    one, two = (blank_record(case.target, document, "auto", 0, limit) for limit in (seconds, SHARE * seconds))
    measure(document, one)
    measure(document, two, threads=2)
    difference = signed_percent(percent_worse(two, one.objective))
    return [case.target.name, f"{seconds:g}", number(one.objective), number(two.objective), difference]
