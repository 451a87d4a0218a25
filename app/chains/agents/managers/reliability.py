"""The supplier and plant managers' record of deliveries."""

from app.chains.contents import DeliveryReport
from app.chains.state.chain_state import ChainState, Effect, Partner

WINDOW = 20
TRUST = 4
"""A new partner is credited with this many perfect deliveries."""
MISSES_TO_EXCLUDE = 2


def record_delivery(state: ChainState, partner: Partner, report: DeliveryReport) -> Effect:
    if report.period not in state.closed:
        state.check_open(report.period)
    score = min(1.0, report.delivered / report.promised) * report.on_time if report.promised else 1.0
    partner.scores, partner.reports = [*partner.scores, score][-WINDOW:], partner.reports + 1
    partner.reliability = (TRUST + sum(partner.scores)) / (TRUST + len(partner.scores))
    least, misses = state.policy.min_reliability, sum(score < 1 for score in partner.scores)
    if partner.status != "active" or partner.reliability >= least or misses < MISSES_TO_EXCLUDE:
        return Effect.NONE
    partner.status = "excluded"
    reason = f"your reliability of {partner.reliability:.3g} is below {least:g}; new plans leave you out until resumed"
    state.notices.append((partner, {"type": "excluded", "reliability": partner.reliability, "reason": reason}))
    return Effect.TIGHTER


def forgive(partner: Partner) -> None:
    partner.scores, partner.reliability = [], 1.0
