"""From an instance to the arrays of its shop."""

import math
from typing import NamedTuple

import numpy as np

from app.problems.schedule.hours import ShopHours
from app.problems.schedule.machines import Machines
from app.problems.schedule.schema import ScheduleInstance, ShopCosts, ShopMachine
from worker.solvers.schedule.shop.model.arrays import Shop
from worker.solvers.schedule.shop.model.calendars import calendars_of
from worker.solvers.schedule.shop.model.schedules import Schedule, in_routing_order, lateness, timed
from worker.solvers.schedule.shop.model.setups import Changeovers

_BY_ORDER = ("duration", "first_setup", "kind", "batch", "own_setup", "release", "due", "weight", "deadline")


class Model(NamedTuple):
    shop: Shop
    order_ids: list[str]
    machine_ids: list[str]
    """Of a count of machines, only as many as could matter."""
    pinned_ids: list[list[str]]
    """For each machine."""
    pins_fit: bool
    """Whether the pinned orders keep every rule."""
    machine_count: int

    def objective(self, cost: float) -> float:
        return self.machine_count * self.shop.available - cost if self.shop.frees_machines else cost


def build(instance: ScheduleInstance) -> Model:
    fleet = Machines(instance)
    machines = [fleet[name] for name in fleet.distinct(instance, max(len(instance.orders), 1))]
    changeovers, columns = Changeovers(instance, machines), {each.id: place for place, each in enumerate(machines)}
    whole, number = _whole(instance, machines, changeovers), {each.id: row for row, each in enumerate(instance.orders)}
    pins = np.array([number[pin.order] for pin in instance.pinned], np.int64)
    hosts = np.array([columns[pin.machine] for pin in instance.pinned], np.int64)
    whole.release[pins] = np.maximum(
        whole.release[pins], [instance.clock.earliest(pin.start) for pin in instance.pinned]
    )
    past = _timed_pins(part_of(whole, pins), hosts)
    for pin, end in zip(pins.tolist(), past.end.tolist(), strict=True):
        whole.release[whole.followers_of(pin)] = np.maximum(whole.release[whole.followers_of(pin)], end)
    for host, pin in dict(zip(hosts.tolist(), pins.tolist(), strict=True)).items():
        whole.first_setup[:, host] = changeovers.after(pin, host) + whole.own_setup
    rest = np.setdiff1d(np.arange(whole.orders), pins)
    late = (whole.weight[pins] * lateness(past.end, whole.due[pins])).sum()
    shop = part_of(whole, rest)._replace(
        ready=np.maximum(np.maximum(whole.ready, past.load), instance.clock.earliest(instance.now)),
        pinned_load=past.load,
        pinned_cost=float(late + whole.setup_cost * past.setup.sum()),
    )
    ids = list(number)
    pinned_ids = [[ids[pin] for pin in pins[row]] for row in past.rows()]
    return Model(shop, [ids[order] for order in rest], list(columns), pinned_ids, past.rank.feasible, fleet.count)


def part_of(shop: Shop, orders: np.ndarray) -> Shop:
    """The shop with only these orders, numbered as listed. Links to others are dropped."""
    number = np.full(shop.orders, -1)
    number[orders] = np.arange(len(orders))
    links = _links(shop)
    links = number[links][(number[links] >= 0).all(axis=1)]
    return _linked(shop._replace(**{name: getattr(shop, name)[orders] for name in _BY_ORDER}), links)


def _links(shop: Shop) -> np.ndarray:
    """Rows of an order and one that it waits for."""
    return np.column_stack([np.repeat(np.arange(shop.orders), np.diff(shop.first_awaited)), shop.awaited])


def _linked(shop: Shop, links: np.ndarray) -> Shop:
    def grouped(keys: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        by_key = np.argsort(keys, kind="stable")
        return values[by_key], np.searchsorted(keys[by_key], np.arange(shop.orders + 1))

    waiting, awaited = np.unique(links.reshape(-1, 2).astype(np.int64), axis=0).T
    backwards, forwards = grouped(waiting, awaited), grouped(awaited, waiting)
    return shop._replace(
        awaited=backwards[0], first_awaited=backwards[1], follower=forwards[0], first_follower=forwards[1]
    )


def _timed_pins(pinned: Shop, hosts: np.ndarray) -> Schedule:
    by_host = np.argsort(hosts, kind="stable")
    in_line = np.column_stack([by_host[1:], by_host[:-1]])[hosts[by_host[1:]] == hosts[by_host[:-1]]]
    chained = _linked(pinned, np.vstack([_links(pinned), in_line]))
    return timed(pinned, in_routing_order(chained, np.arange(pinned.orders)), hosts)


def _whole(instance: ScheduleInstance, machines: list[ShopMachine], changeovers: Changeovers) -> Shop:
    """With the pinned orders as ordinary ones."""
    clock, orders, costs = instance.clock, instance.orders, _costs(instance)
    duration, own = _durations(instance, machines), np.array([order.setup_time or 0 for order in orders], float)
    first_setup = changeovers.firsts() + own[:, None]
    release = np.array([max(clock.earliest(order.release_time), 0) for order in orders], float)
    ready = np.array([max(clock.earliest(machine.available_from), 0) for machine in machines], float)
    deadline = np.array([clock.latest(order.deadline) for order in orders], float)
    number = {order.id: row for row, order in enumerate(orders)}
    links = np.array([(row, number[name]) for row, order in enumerate(orders) for name in order.after], np.int64)
    moments = [*release, *ready, clock.earliest(instance.now), *(clock.earliest(pin.start) for pin in instance.pinned)]
    work = sum(_longest(times, axis=1).sum() for times in (duration, first_setup))
    work += len(orders) * _longest(changeovers.tables, axis=None)
    hours, none = ShopHours(instance), np.zeros(0, np.int64)
    calendars = calendars_of([hours.of(each.id) for each in machines], max(moments), work, min(len(links), len(orders)))
    shop = Shop(
        duration=duration,
        first_setup=first_setup,
        changeover=changeovers.tables,
        table=changeovers.table,
        kind=changeovers.kind,
        batch=changeovers.batch,
        own_setup=own,
        release=release,
        due=np.array([clock.latest(order.due_time) for order in orders], float),
        weight=np.array([1 if each.weight is None else each.weight for each in orders], float) * (costs.tardiness or 0),
        deadline=np.where(deadline < instance.horizon, deadline, math.inf),
        awaited=none,
        first_awaited=none,
        follower=none,
        first_follower=none,
        ready=ready,
        pinned_load=np.full(len(machines), -1.0),
        **calendars._asdict(),
        available=float(instance.horizon),
        setup_cost=float(costs.setup or 0),
        makespan_cost=float(costs.makespan or 0),
        pinned_cost=0.0,
        frees_machines=instance.goal == "free_time",
    )
    return _linked(shop, links)


def _costs(instance: ScheduleInstance) -> ShopCosts:
    if instance.goal == "cost":
        return instance.costs or ShopCosts()
    parts = {"tardiness": "tardiness", "total_setup": "setup", "makespan": "makespan"}
    return ShopCosts.model_validate({parts[instance.goal]: 1} if instance.goal in parts else {})


def _durations(instance: ScheduleInstance, machines: list[ShopMachine]) -> np.ndarray:
    rows = {order.id: row for row, order in enumerate(instance.orders)}
    columns = {machine.id: column for column, machine in enumerate(machines)}
    times = np.array([order.processing_time or 0 for order in instance.orders], float)
    durations = times[:, None] / np.array([machine.speed or 1 for machine in machines], float)
    given = instance.processing_times
    orders = np.array([rows[row["order"]] for row in given], np.int64)
    durations[orders] = math.inf
    durations[orders, np.array([columns[row["machine"]] for row in given], np.int64)] = [row["time"] for row in given]
    return durations


def _longest(times: np.ndarray, axis: int | None) -> np.ndarray:
    return times.max(axis=axis, where=np.isfinite(times), initial=0)
