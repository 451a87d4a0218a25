"""How a run compares with its reference and with its peers."""

from benchmarks.records import Record

ROUNDING_PERCENT = 1e-4


def percent_worse(record: Record, than: float | None) -> float | None:
    """As a share of the case's `gap_base`, if it has one. Negative is better."""
    if record.objective is None or than is None:
        return None
    worse_by = than - record.objective if record.maximises else record.objective - than
    return 100 * worse_by / max(record.target.gap_base or abs(than), 1e-9)


def misses_reference(record: Record) -> bool:
    gap = percent_worse(record, record.target.reference)
    return record.objective is None or (gap is not None and gap > record.target.allowed_percent + ROUNDING_PERCENT)


def loses_to(record: Record, peer: Record) -> bool:
    gap = percent_worse(record, peer.objective)
    return peer.objective is not None and (gap is None or gap > ROUNDING_PERCENT)


def proved_gap_percent(record: Record) -> float | None:
    if record.objective is None or record.bound is None:
        return None
    return 100 * abs(record.objective - record.bound) / max(abs(record.objective), 1e-9)


def misses_proved_gap(record: Record, *, needs_bound: bool) -> bool:
    gap, most = proved_gap_percent(record), record.target.proved_percent
    if most is None:
        return needs_bound and gap is None
    return gap is None or gap > most + ROUNDING_PERCENT


def bound_trails_highs(record: Record) -> bool:
    highs, bound = record.target.highs_bound, record.bound
    return highs is not None and (bound is None or (bound > highs if record.maximises else bound < highs))


def bound_passes_reference(record: Record) -> bool:
    """A plan with the reference's value exists, so such a bound is wrong."""
    reference, bound = record.target.reference, record.bound
    if reference is None or bound is None:
        return False
    return 100 * (reference - bound if record.maximises else bound - reference) > ROUNDING_PERCENT * abs(reference)


def overruns(record: Record) -> bool:
    return record.seconds is not None and record.seconds > record.time_limit + max(2, 0.05 * record.time_limit)
