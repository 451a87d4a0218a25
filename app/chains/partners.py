"""What each of a partner's messages does. A handler checks everything before it changes anything."""

import math
from collections.abc import Callable
from typing import Any

from app.chains import contents
from app.chains.contents import PRODUCT_FIELDS, SITE_FIELDS, Content
from app.chains.delays import delay
from app.chains.network import Cell
from app.chains.reliability import record_delivery
from app.chains.world import Effect, Partner, Refused, World
from app.problems.quoting import quoted

_UNLIMITED = ("capacity", "inflow_capacity", "max_inflow")
_DEFAULTS = dict.fromkeys(_UNLIMITED, math.inf) | {"capacity_use": 1.0, "status": "optional"}


def apply(world: World, sender: str, content: Content) -> Effect:
    partner = world.partner(sender)
    if content.site not in (None, sender):
        raise Refused(f"{quoted(sender)} speaks only for its own site, not for {quoted(content.site or '')}")
    if partner.status in ("suspended", "removed"):
        raise Refused(f"{quoted(sender)} is {partner.status}")
    handler, types = _HANDLERS[content.type]
    if partner.type not in types:
        raise Refused(f"{quoted(sender)} is a {partner.type}; `{content.type}` comes from a {' or a '.join(types)}")
    world.check_product(getattr(content, "product", None))
    return handler(world, partner, content)


def _order(world: World, partner: Partner, order: contents.Order) -> Effect:
    world.check_open(order.period)
    network, cell = world.network, Cell(partner.site, order.product, order.period)
    if network.ordered(cell) == order.quantity:
        return Effect.NONE
    row: dict[str, Any] = {**cell._asdict(), "quantity": order.quantity}
    costs = [old.get("shortage_cost", network.tables.get("shortage_cost")) for old in network.demand.pop(cell, ())]
    if costs and None not in costs:
        row["shortage_cost"] = max(cost or 0.0 for cost in costs)
    # A cancelled order keeps its row, and so its shortage cost if it is placed again.
    network.demand[cell] = [row]
    if order.product not in partner.products:
        partner.products.append(order.product)
    return Effect.LOOSER


def _outage(world: World, partner: Partner, outage: contents.Outage) -> Effect:
    world.check_open(*outage.periods)
    outages = world.network.outages
    cells = [Cell(partner.site, outage.product, period) for period in outage.periods]
    new = [cell for cell in cells if cell not in outages and cell._replace(product=None) not in outages]
    if not new or (outage.product is not None and not _handles(world, partner, outage.product)):
        return Effect.NONE
    outages.update(dict.fromkeys(new))
    return Effect.TIGHTER


def _restore(world: World, partner: Partner, restore: contents.Restore) -> Effect:
    world.check_open(*restore.periods or ())
    outages, periods = world.network.outages, restore.periods or world.network.periods
    own = (cell for cell in outages if cell.site == partner.site and cell.period in periods)
    over = [cell for cell in own if restore.product is None or cell.product in (None, restore.product)]
    for cell in over:
        del outages[cell]
        if cell.product is None and restore.product is not None:
            others = (each for each in world.network.products if _handles(world, partner, each))
            outages.update((cell._replace(product=each), None) for each in others if each != restore.product)
    return Effect.LOOSER if over else Effect.NONE


def _terms(world: World, partner: Partner, terms: contents.Terms) -> Effect:
    world.check_open(*terms.periods or ())
    given = terms.model_dump(include={*SITE_FIELDS, *PRODUCT_FIELDS}, exclude_none=True)
    _check_terms(world, partner, terms.product, given)
    network, effect = world.network, Effect.NONE
    periods: list[str | None] = [*terms.periods] if terms.periods else [None]
    for field, value in given.items():
        cell = Cell(partner.site, terms.product if field in PRODUCT_FIELDS else None)
        for period in periods if terms.periods else (None, *network.periods):
            effect = max(effect, _effect(field, network.value(cell._replace(period=period), field), value))
        for period in periods:
            network.put(cell._replace(period=period), field, value)
    return effect


def _check_terms(world: World, partner: Partner, product: str | None, given: dict[str, Any]) -> None:
    if not given:
        raise Refused(f"give the fields that change: {', '.join((*SITE_FIELDS, *PRODUCT_FIELDS))}")
    by_product = [field for field in given if field in PRODUCT_FIELDS]
    if by_product and product is None:
        raise Refused(f"{by_product[0]} is set for each product; give `product`")
    if product is not None and not by_product:
        raise Refused(f"{next(iter(given))} is set for the whole site; leave `product` out, or give max_inflow")
    if product is not None and not _handles(world, partner, product):
        raise Refused(f"{quoted(partner.site)} does not offer {quoted(product)}")
    if partner.type == "supplier" and given.get("safety_stock"):
        raise Refused("a supplier holds no stock")


def _effect(field: str, old: Any, new: Any) -> Effect:
    old = _DEFAULTS.get(field, 0.0) if old is None else old
    if old == new:
        return Effect.NONE
    looser = new != "closed" if field == "status" else (new > old) == (field in _UNLIMITED)
    return Effect.LOOSER if looser else Effect.TIGHTER


def _stock(world: World, partner: Partner, stock: contents.Stock) -> Effect:
    network = world.network
    if partner.type == "plant" and stock.product in network.materials:
        raise Refused(f"{quoted(stock.product)} is a material, which plants do not hold")
    cell = Cell(partner.site, stock.product)
    if (network.value(cell._replace(period=network.periods[0]), "initial_stock") or 0) == stock.quantity:
        return Effect.NONE
    network.put(cell, "initial_stock", stock.quantity)
    return Effect.LOOSER


def _workshop(world: World, partner: Partner, workshop: contents.Workshop) -> Effect:
    for work in workshop.waiting_work or ():
        world.check_product(work.product)
    if workshop.machines is not None:
        partner.machines = workshop.machines
    if workshop.waiting_work is not None:
        partner.waiting_work = workshop.waiting_work
    return Effect.NONE


def _handles(world: World, partner: Partner, product: str) -> bool:
    return partner.type == "dc" or Cell(partner.site, product) in world.network.rows


_FACILITIES = ("supplier", "plant", "dc")
_HANDLERS: dict[str, tuple[Callable[[World, Partner, Any], Effect], tuple[str, ...]]] = {
    "order": (_order, ("retailer", "dc")),
    "outage": (_outage, _FACILITIES),
    "restore": (_restore, _FACILITIES),
    "capacity": (_terms, _FACILITIES),
    "price": (_terms, _FACILITIES),
    "delay": (delay, (*_FACILITIES, "retailer")),
    "stock": (_stock, ("plant", "dc")),
    "delivery_report": (record_delivery, ("supplier", "plant")),
    "workshop": (_workshop, ("plant",)),
}
