"""What a plant says about a resource that it uses. A resource may be shared, and then any of its plants may speak."""

from app.chains import contents
from app.chains.agents.managers.effects import effect_of
from app.chains.contents import RESOURCE_FIELDS
from app.chains.state.chain_state import ChainState, Effect, Partner, Refused
from app.chains.state.network import Network, Slot
from app.problems.quoting import quoted
from app.problems.suggestions import Vocabulary


def used_by(network: Network, site: str) -> list[str]:
    return list(dict.fromkeys(row["resource"] for row in network.tables.get("resource_use", ()) if row["site"] == site))


def apply(state: ChainState, partner: Partner, content: contents.Outage | contents.Restore | contents.Terms) -> Effect:
    resource, own = str(content.resource), used_by(state.network, partner.site)
    if not own:
        raise Refused(f"{quoted(partner.site)} uses no resource; only a plant with resource_use rows speaks for one")
    if resource not in own:
        advice = Vocabulary("resource", own).advice(resource)
        raise Refused(f"{quoted(partner.site)} uses no resource {quoted(resource)}; {advice}")
    if content.product is not None:
        raise Refused("give `resource` or `product`, not both")
    state.check_open(*content.periods or ())
    slots = [Slot(resource, period) for period in content.periods or state.network.periods]
    match content:
        case contents.Outage():
            effect = _take_down(state.network, slots, partner.site)
        case contents.Restore():
            effect = _bring_back(state.network, slots)
        case _:
            effect = _change_terms(state.network, slots, content)
    if effect:
        _tell_others(state, partner, content.model_dump(exclude_none=True))
    return effect


def restore_own(state: ChainState, partner: Partner, periods: list[str]) -> Effect:
    """Every resource that this partner has taken down."""
    down: dict[str, list[str]] = {}
    for slot, reporter in state.network.downtime.items():
        if reporter == partner.site and slot.period in periods:
            down.setdefault(slot.resource, []).append(str(slot.period))
    for resource, own_periods in down.items():
        apply(state, partner, contents.Restore(type="restore", resource=resource, periods=own_periods))
    return Effect.LOOSER if down else Effect.NONE


def _take_down(network: Network, slots: list[Slot], site: str) -> Effect:
    new = [slot for slot in slots if slot not in network.downtime]
    network.downtime.update(dict.fromkeys(new, site))
    return Effect.TIGHTER if new else Effect.NONE


def _bring_back(network: Network, slots: list[Slot]) -> Effect:
    over = [slot for slot in slots if network.downtime.pop(slot, None) is not None]
    return Effect.LOOSER if over else Effect.NONE


def _change_terms(network: Network, slots: list[Slot], terms: contents.Terms) -> Effect:
    given = terms.changes()
    if foreign := [field for field in given if field not in RESOURCE_FIELDS]:
        raise Refused(f"a resource has no {foreign[0]}; its fields are {', '.join(RESOURCE_FIELDS)}")
    if not given:
        raise Refused(f"give the fields that change: {', '.join(RESOURCE_FIELDS)}")
    base, effect = Slot(slots[0].resource), Effect.NONE
    for field, value in given.items():
        for slot in slots if terms.periods else [base, *slots]:
            effect = max(effect, effect_of(field, network.value(slot, field), value))
        for slot in slots if terms.periods else [base]:
            network.put(slot, field, value)
    return effect


def _tell_others(state: ChainState, sender: Partner, news: dict[str, object]) -> None:
    uses = state.network.tables["resource_use"]
    for site in dict.fromkeys(row["site"] for row in uses if row["resource"] == news["resource"]):
        if site != sender.site and state.partners[site].status != "removed":
            state.notices.append((state.partners[site], news | {"site": sender.site}))
