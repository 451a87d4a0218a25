"""What each of a partner's messages does. A handler checks everything before it changes anything."""

from collections.abc import Callable
from typing import Any

from app.chains import contents
from app.chains.agents.managers import resources
from app.chains.agents.managers.delays import delay
from app.chains.agents.managers.effects import effect_of
from app.chains.agents.managers.reliability import record_delivery
from app.chains.contents import PRODUCT_FIELDS, SITE_FIELDS, Content
from app.chains.state.backlog import strictest_terms
from app.chains.state.chain_state import ChainState, Effect, Partner, Refused
from app.chains.state.network import Cell
from app.problems.network.evaluator.tolerance import DUST
from app.problems.quoting import quoted

_HELD_BY = dict.fromkeys(("safety_stock", "safety_stock_cost", "max_stock"), ("plant", "dc")) | {
    "makes": ("plant",),
    "lead_time": ("supplier", "plant"),
}


def apply(state: ChainState, sender: str, content: Content) -> Effect:
    partner = state.partner(sender)
    if content.site not in (None, sender):
        raise Refused(f"{quoted(sender)} speaks only for its own site, not for {quoted(content.site or '')}")
    if partner.status in ("suspended", "removed"):
        raise Refused(f"{quoted(sender)} is {partner.status}")
    handler, types = _HANDLERS[content.type]
    if partner.type not in types:
        raise Refused(f"{quoted(sender)} is a {partner.type}; `{content.type}` comes from a {' or a '.join(types)}")
    state.check_product(getattr(content, "product", None))
    if isinstance(content, contents.Outage | contents.Restore | contents.Terms) and content.resource is not None:
        return resources.apply(state, partner, content)
    return handler(state, partner, content)


def _order(state: ChainState, partner: Partner, order: contents.Order) -> Effect:
    network, cell = state.network, Cell(partner.site, order.product, order.period)
    if owed := next((row for row in network.owed if Cell.of(row) == cell), None):
        return _lower_owed(state, owed, order.quantity)
    state.check_open(order.period)
    if network.ordered(cell) == order.quantity:
        return Effect.NONE
    # A cancelled order keeps its row, and so its terms if it is placed again.
    terms = strictest_terms(network.demand.pop(cell, []), network.tables)
    network.demand[cell] = [{**cell._asdict(), "quantity": order.quantity, **terms}]
    if order.product not in partner.products:
        partner.products.append(order.product)
    return Effect.LOOSER


def _lower_owed(state: ChainState, owed: dict[str, Any], quantity: float) -> Effect:
    if quantity > owed["quantity"] + DUST:
        raise Refused(
            f"period {quoted(owed['period'])} is closed, and {owed['quantity']:.10g} is still owed for it; "
            f"that can only be lowered, so order more for {quoted(state.network.periods[0])}"
        )
    if quantity >= owed["quantity"]:
        return Effect.NONE
    owed["quantity"] = quantity
    if not quantity:
        state.network.owed.remove(owed)
    return Effect.LOOSER


def _outage(state: ChainState, partner: Partner, outage: contents.Outage) -> Effect:
    state.check_open(*outage.periods)
    outages = state.network.outages
    cells = [Cell(partner.site, outage.product, period) for period in outage.periods]
    new = [cell for cell in cells if cell not in outages and cell._replace(product=None) not in outages]
    if not new or (outage.product is not None and not _handles(state, partner, outage.product)):
        return Effect.NONE
    outages.update(dict.fromkeys(new))
    return Effect.TIGHTER


def _restore(state: ChainState, partner: Partner, restore: contents.Restore) -> Effect:
    state.check_open(*restore.periods or ())
    outages, periods = state.network.outages, restore.periods or state.network.periods
    own = (cell for cell in outages if cell.site == partner.site and cell.period in periods)
    over = [cell for cell in own if restore.product is None or cell.product in (None, restore.product)]
    for cell in over:
        del outages[cell]
        if cell.product is None and restore.product is not None:
            others = (each for each in state.network.products if _handles(state, partner, each))
            outages.update((cell._replace(product=each), None) for each in others if each != restore.product)
    lines = resources.restore_own(state, partner, periods) if restore.product is None else Effect.NONE
    return Effect.LOOSER if over else lines


def _terms(state: ChainState, partner: Partner, terms: contents.Terms) -> Effect:
    state.check_open(*terms.periods or ())
    given = terms.changes()
    _check_terms(state, partner, terms.product, given)
    network, effect = state.network, Effect.NONE
    periods: list[str | None] = [*terms.periods] if terms.periods else [None]
    for field, value in given.items():
        cell = Cell(partner.site, terms.product if field in PRODUCT_FIELDS else None)
        for period in periods if terms.periods else (None, *network.periods):
            effect = max(effect, effect_of(field, network.value(cell._replace(period=period), field), value))
        for period in periods:
            network.put(cell._replace(period=period), field, value)
    return effect


def _check_terms(state: ChainState, partner: Partner, product: str | None, given: dict[str, Any]) -> None:
    if not given:
        raise Refused(f"give the fields that change: {', '.join((*SITE_FIELDS, *PRODUCT_FIELDS))}")
    if foreign := [field for field in given if field not in (*SITE_FIELDS, *PRODUCT_FIELDS)]:
        raise Refused(f"{foreign[0]} is set for each resource; give `resource`")
    by_product = [field for field in given if field in PRODUCT_FIELDS]
    if by_product and product is None:
        raise Refused(f"{by_product[0]} is set for each product; give `product`")
    if product is not None and not by_product:
        raise Refused(f"{next(iter(given))} is set for the whole site; leave `product` out, or give max_inflow")
    if product is not None and not _handles(state, partner, product):
        raise Refused(f"{quoted(partner.site)} does not offer {quoted(product)}")
    for field, types in _HELD_BY.items():
        # A 0 says nothing wrong, but `makes: false` would leave its sender thinking that it had stopped.
        if partner.type not in types and (given.get(field) or given.get(field) is False):
            why = "holds no stock" if "stock" in field else f"has no `{field}`, which is for a {' or a '.join(types)}"
            raise Refused(f"a {partner.type} {why}")


def _stock(state: ChainState, partner: Partner, stock: contents.Stock) -> Effect:
    network = state.network
    cell = Cell(partner.site, stock.product)
    if partner.type == "plant" and cell not in network.rows and stock.product in network.materials:
        raise Refused(
            f"{quoted(stock.product)} is a material that {quoted(partner.site)} uses as it arrives: "
            "it has no site_products row to stock it"
        )
    if (network.value(cell._replace(period=network.periods[0]), "initial_stock") or 0) == stock.quantity:
        return Effect.NONE
    network.put(cell, "initial_stock", stock.quantity)
    return Effect.LOOSER


def _workshop(state: ChainState, partner: Partner, workshop: contents.Workshop) -> Effect:
    for work in workshop.waiting_work or ():
        state.check_product(work.product)
    if workshop.machines is not None:
        partner.machines = workshop.machines
    if workshop.waiting_work is not None:
        partner.waiting_work = workshop.waiting_work
    return Effect.NONE


def _handles(state: ChainState, partner: Partner, product: str) -> bool:
    return state.network.takes_anything(partner.site) or Cell(partner.site, product) in state.network.rows


_FACILITIES = ("supplier", "plant", "dc")
_HANDLERS: dict[str, tuple[Callable[[ChainState, Partner, Any], Effect], tuple[str, ...]]] = {
    "order": (_order, ("retailer", "dc", "plant")),
    "outage": (_outage, _FACILITIES),
    "restore": (_restore, _FACILITIES),
    "capacity": (_terms, _FACILITIES),
    "price": (_terms, _FACILITIES),
    "delay": (delay, (*_FACILITIES, "retailer")),
    "stock": (_stock, ("plant", "dc")),
    "delivery_report": (record_delivery, ("supplier", "plant")),
    "workshop": (_workshop, ("plant",)),
}
