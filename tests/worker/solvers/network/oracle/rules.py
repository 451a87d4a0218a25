"""The variables, constraints and costs. A cell is a site, a product and a period."""

import itertools
import math
from collections import defaultdict

from tests.worker.solvers.network.oracle.program import Program, Sum


class Rules:
    def __init__(self, terms, big):
        self.terms, self.big, self.mip = terms, big, Program()
        self.plan = {"shipments": [], "production": [], "shortages": [], "late": []}
        self.sent, self.brought, self.served = defaultdict(Sum), defaultdict(Sum), defaultdict(Sum)
        self.started, self.finished, self.used = defaultdict(Sum), defaultdict(Sum), defaultdict(Sum)
        self.busy, self.families, self.closing = defaultdict(Sum), {}, {}
        self.origins = defaultdict(dict)
        self.receipts = {cell: sum(row["quantity"] for row in rows) for cell, rows in terms.by_cell("receipts").items()}

        for lane, time in itertools.product(terms.lanes, terms.times):
            self.ship(lane, time)
        for chosen in self.origins.values():
            self.mip.at_most(sum(chosen.values()), 1)
        for (site, product), time in itertools.product(terms.keyed["site_products"], terms.times):
            if terms.types[site] == "plant" and terms.makes(site, product, time):
                for recipe in terms.recipes(site, product):
                    self.run(site, product, recipe, time)
        for cell, order in terms.orders().items():
            self.serve(cell, order)
        for time in terms.times:
            for resource in terms.resources:
                self.resource_capacity(resource, time)
            self.max_open({site: self.operate(site, time) for site in terms.types}, time)

    def record(self, table, quantity, time, **ids):
        self.plan[table].append((ids | {"period": self.terms.periods[time]}, quantity))

    def indicator(self, quantity, product):
        """Is 1 if the quantity is above 0."""
        self.mip.at_most(quantity, self.big[product] * (flag := self.mip.binary()))
        return flag

    def lot(self, quantity, product, offer):
        if "min_lot" in offer:
            self.mip.at_most(offer["min_lot"] * self.indicator(quantity, product), quantity)
        if multiple := offer.get("lot_multiple"):
            self.mip.equal(quantity, multiple * self.mip.variable(self.big[product] / multiple, whole=True))

    def ship(self, lane, time):
        terms, (origin, destination, mode) = self.terms, lane
        carrier, cargo = terms.of("lanes", time, *lane), {}
        for product in terms.products:
            seller = terms.of("site_products", time, origin, product) if terms.types[origin] == "supplier" else {}
            arrival = time + seller.get("lead_time", 0) + carrier.get("lead_time", 0)
            if not (arrival in terms.times and terms.may_send(origin, product)):
                continue
            if not terms.may_receive(destination, product):
                continue
            quantity = self.mip.variable(self.big[product], whole=terms.whole(product, time))
            self.lot(quantity, product, seller)
            if terms.types[destination] == "dc":
                self.lot(quantity, product, terms.of("site_products", arrival, destination, product))
            self.mip.pay((carrier | terms.of("lane_costs", time, *lane, product)).get("unit_cost", 0) * quantity)
            self.sent[origin, product, time] += quantity
            self.brought[destination, product, arrival] += quantity
            cargo[product] = quantity
            self.record("shipments", quantity, time, origin=origin, destination=destination, mode=mode, product=product)
        self.depart(carrier, cargo, time)
        if terms.single_source(destination):
            if origin not in self.origins[destination]:
                self.origins[destination][origin] = self.mip.binary()
            self.only_if(self.origins[destination][origin], cargo)

    def depart(self, carrier, cargo, time):
        volumes = {product: self.terms.of("products", time, product).get("volume", 1) for product in cargo}
        load = sum((volumes[product] * quantity for product, quantity in cargo.items()), Sum())
        self.mip.at_most(load, carrier.get("capacity", math.inf))
        if carrier.get("min_load"):
            self.mip.at_most(carrier["min_load"] * (loaded := self.mip.binary()), load)
            self.only_if(loaded, {product: quantity for product, quantity in cargo.items() if volumes[product]})
        if not carrier.get("trip_cost"):
            return
        if "trip_capacity" in carrier:
            self.mip.at_most(load, carrier["trip_capacity"] * (trips := self.mip.variable(whole=True)))
        else:
            self.only_if(trips := self.mip.binary(), cargo)
        self.mip.pay(carrier["trip_cost"] * trips)

    def only_if(self, flag, cargo):
        for product, quantity in cargo.items():
            self.mip.at_most(quantity, self.big[product] * flag)

    def run(self, plant, product, recipe, time):
        terms, offer = self.terms, self.terms.of("site_products", time, plant, product)
        if (end := time + offer.get("lead_time", 0)) not in terms.times:
            return
        quantity = self.mip.variable(self.big[product], whole=terms.whole(product, time))
        self.lot(quantity, product, offer)
        self.started[plant, product, time] += quantity
        self.finished[plant, product, end] += quantity
        for row in terms.bill(plant, product):
            if row.get("recipe", recipe) == recipe:
                self.used[plant, row["material"], time] += row["quantity"] * quantity
        for row in terms.routing(plant, product):
            if row.get("recipe", recipe) == recipe:
                self.take_resource(row, quantity, time)
        self.record("production", quantity, time, site=plant, product=product, recipe=recipe)

    def take_resource(self, row, quantity, time):
        slot, setup_time = (row["resource"], time), row.get("setup_time", 0)
        self.busy[slot] += row.get("unit_time", 0) * quantity
        if "family" not in row:
            self.busy[slot] += setup_time * self.indicator(quantity, row["product"])
            return
        if (family := (*slot, row["family"])) not in self.families:
            self.families[family] = self.mip.binary()
            self.busy[slot] += setup_time * self.families[family]
        self.mip.at_most(quantity, self.big[row["product"]] * self.families[family])

    def resource_capacity(self, resource, time):
        line, busy = self.terms.of("resources", time, resource), self.busy[resource, time]
        overtime = self.mip.variable(line.get("max_overtime", 0))
        self.mip.at_most(busy - overtime, line.get("capacity", math.inf))
        self.mip.pay(line.get("unit_cost", 0) * busy + line.get("overtime_cost", 0) * overtime)

    def serve(self, cell, order):
        (site, product, time), on_time = cell, Sum(constant=order.quantity)
        if order.shortage_cost is not None:
            on_time -= (short := self.mip.variable())
            self.mip.pay(order.shortage_cost * short)
            self.record("shortages", short, time, site=site, product=product)
        for later in self.terms.times[time + 1 :]:
            if order.backlog_cost is not None and later - time <= order.max_delay:
                on_time -= (late := self.mip.variable())
                self.served[site, product, later] += late
                self.mip.pay(order.backlog_cost * (later - time) * late)
                self.record("late", late, time, site=site, product=product, served_period=self.terms.periods[later])
        self.mip.at_most(0, on_time)
        self.served[cell] += on_time

    def operate(self, site, time):
        """Returns whether the site is open."""
        terms, kind, place = self.terms, self.terms.types[site], self.terms.of("sites", time, site)
        is_open, held, taken = self.mip.binary(), Sum(), Sum()
        self.mip.pay(place.get("fixed_cost", 0) * is_open)
        if place.get("status", "optional") != "optional":
            self.mip.equal(is_open, int(place["status"] == "open"))
        for product in terms.products:
            cell, offer = (site, product, time), terms.of("site_products", time, site, product)
            if kind != "supplier" and not terms.stocks(site, product):
                self.pass_through(cell)
                continue
            inflow = {"supplier": self.sent, "plant": self.started, "dc": self.brought}[kind][cell]
            self.inflow(inflow, product, offer)
            on_hand = inflow if kind == "supplier" else self.stock(cell, offer)
            self.mip.at_most(on_hand, self.big[product] * is_open)
            if kind == "plant":
                self.mip.at_most(inflow, self.big[product] * is_open)
            held += offer.get("capacity_use", 1) * on_hand
            taken += offer.get("capacity_use", 1) * inflow
        self.mip.at_most(held, place.get("capacity", math.inf))
        self.mip.at_most(taken, place.get("inflow_capacity", math.inf))
        return is_open

    def inflow(self, inflow, product, offer):
        self.mip.pay(offer.get("unit_cost", 0) * inflow)
        if offer.get("setup_cost"):
            self.mip.pay(offer["setup_cost"] * self.indicator(inflow, product))
        self.mip.at_most(offer.get("min_inflow", 0), inflow)
        self.mip.at_most(inflow, offer.get("max_inflow", math.inf))

    def stock(self, cell, offer):
        """Returns what is on hand."""
        opening = self.closing.get(cell[:2], offer.get("initial_stock", 0))
        on_hand = opening + self.finished[cell] + self.brought[cell] + self.receipts.get(cell, 0)
        self.closing[cell[:2]] = closing = self.mip.variable(offer.get("max_stock", math.inf))
        self.mip.equal(closing, on_hand - self.sent[cell] - self.served[cell] - self.used[cell])
        below = self.mip.variable() if "safety_stock_cost" in offer else Sum()
        self.mip.at_most(offer.get("safety_stock", 0), closing + below)
        self.mip.pay(offer.get("holding_cost", 0) * closing + offer.get("safety_stock_cost", 0) * below)
        return on_hand

    def pass_through(self, cell):
        """Lanes bring max(0, need - receipts), or at least that if the rest may be written off."""
        (site, product, _), due = cell, self.receipts.get(cell, 0)
        spare = self.brought[cell] + due - self.used[cell] - self.served[cell]
        self.mip.at_most(0, spare)
        if not self.terms.writes_off(site, product):
            self.mip.at_most(spare, due * (1 - self.indicator(self.brought[cell], product)) if due else 0)

    def max_open(self, opened, time):
        for kind in ("supplier", "plant", "dc"):
            count = sum(is_open for site, is_open in opened.items() if self.terms.types[site] == kind)
            self.mip.at_most(count, self.terms.of("open_limits", time, kind).get("max_open", math.inf))
