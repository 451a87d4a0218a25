"""How large a solver's tables would be."""

from app.problems.schedule.machines import Machines
from app.problems.schedule.schema import ScheduleInstance


def model_size(instance: ScheduleInstance) -> tuple[int, str]:
    """Pairs of orders count only where a matrix gives them, and pairs of families where `setups` names them."""
    orders, machines = len(instance.orders), Machines(instance)
    used = len(machines.distinct(instance, orders))
    matrices = sum(machine.setup_matrix is not None for machine in machines.listed.values())
    matrices += instance.setup_matrix is not None
    named = {name for row in instance.setups for name in (row["from"], row["to"])}
    families = len(named & {order.family_or_id for order in instance.orders})
    tables = len({None, *(row.get("machine") for row in instance.setups)})
    return max(
        (orders * used, f"{orders:,} orders on {used:,} machines"),
        (tables * families**2, f"the pairs of {families:,} families" + f" on {tables:,} machines" * (tables > 1)),
        ((matrices + tables - 1) * orders**2 if matrices else 0, f"the pairs of {orders:,} orders"),
    )
