"""Which fields of a real shop an instance uses, beyond the paper's identical machines and changeovers."""

from collections.abc import Iterator

from app.problems.schedule.schema import ScheduleInstance


def timed_fields(instance: ScheduleInstance) -> Iterator[str]:
    """Those by which it matters when an order runs, and not only where and after which other."""
    clock, orders = instance.clock, instance.orders
    if instance.goal in ("tardiness", "cost"):
        yield "orders[].due_time" if instance.objective is None else f"objective '{instance.goal}'"
    used = {
        "orders[].release_time": any(clock.earliest(order.release_time) > 0 for order in orders),
        "orders[].deadline": any(clock.latest(order.deadline) < instance.horizon for order in orders),
        "orders[].after": any(order.after for order in orders),
        "downtime": instance.downtime,
        "shifts": instance.shifts,
        "pinned": instance.pinned,
        "now": clock.earliest(instance.now) > 0,
    }
    yield from (field for field, is_used in used.items() if is_used)


def unequal_fields(instance: ScheduleInstance) -> Iterator[str]:
    """Those by which machines may differ."""
    machines = instance.machines if isinstance(instance.machines, list) else []
    used = {
        "machines[].speed": any(machine.speed not in (None, 1) for machine in machines),
        "machines[].available_from": any(instance.clock.earliest(machine.available_from) > 0 for machine in machines),
        "machines[].family": any(machine.family is not None for machine in machines),
        "machines[].setup_matrix": any(machine.setup_matrix is not None for machine in machines),
        "processing_times": instance.processing_times,
        "setups[].machine": any(row.get("machine") is not None for row in instance.setups),
    }
    yield from (field for field, is_used in used.items() if is_used)


def shop_fields(instance: ScheduleInstance) -> list[str]:
    return [*timed_fields(instance), *unequal_fields(instance)]
