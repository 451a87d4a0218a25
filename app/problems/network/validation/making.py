"""Bills, lots and the use of resources describe something that can be made."""

from collections import defaultdict
from collections.abc import Iterator

from app.problems.faults import Fault
from app.problems.network.schema import NetworkInstance
from app.problems.network.validation.names import Names
from app.problems.quoting import quoted
from app.problems.reading import Unreadable

_LONGEST_CYCLE_SHOWN = 12


def bills_have_no_cycle(instance: NetworkInstance, names: Names) -> Iterator[Fault]:
    for number, cycle in _cycles(instance):
        if len(cycle) == 1:
            message = f"{quoted(cycle[0])} cannot be made of itself; name another material, or remove this row"
        else:
            message = f"this row closes a cycle: {_spelled(cycle)}; correct or remove one of these rows"
        yield Fault(place=f"bill_of_materials[{number}].material", value=cycle[0], message=message)


def _cycles(instance: NetworkInstance) -> Iterator[tuple[int, list[str]]]:
    """Each as the row that closes it and its products. Without recursion, since a bill may have any depth."""
    rows: dict[str, dict[str, int]] = defaultdict(dict)
    for number, row in enumerate(instance.bill_of_materials):
        rows[row.product].setdefault(row.material, number)
    for top in list(rows):
        path, depth, unvisited = [top], {top: 0}, [iter(rows.pop(top, {}).items())]
        while path:
            for material, number in unvisited[-1]:
                if material in depth:
                    yield number, path[depth[material] :]
                elif material in rows:
                    depth[material] = len(path)
                    path.append(material)
                    unvisited.append(iter(rows.pop(material).items()))
                    break
            else:
                del depth[path.pop()]
                unvisited.pop()


def _spelled(cycle: list[str]) -> str:
    steps = [quoted(product) for product in (*cycle, cycle[0])]
    if len(cycle) > _LONGEST_CYCLE_SHOWN:
        half = _LONGEST_CYCLE_SHOWN // 2
        steps[half:-half] = [f"({len(steps) - 2 * half:,} more)"]
    return " needs ".join(steps)


def multiples_are_positive(instance: NetworkInstance, names: Names) -> Iterator[Fault]:
    for number, row in enumerate(instance.site_products):
        if row.lot_multiple == 0:
            message = "the only multiple of 0 is 0; give a number above 0, or leave it out to allow any quantity"
            yield Fault(place=f"site_products[{number}].lot_multiple", value=row.lot_multiple, message=message)


def families_have_one_setup_time(instance: NetworkInstance, names: Names) -> Iterator[Fault]:
    first: dict[tuple[str, str], tuple[int, float]] = {}
    for number, row in enumerate(instance.resource_use):
        if row.family is None or isinstance(row.setup_time, Unreadable):
            continue
        other, setup_time = first.setdefault((row.resource, row.family), (number, row.setup_time or 0))
        if setup_time != (row.setup_time or 0):
            message = (
                f"family {quoted(row.family)} takes {setup_time:.10g} on {quoted(row.resource)} in "
                f"resource_use[{other}]; give the same setup_time, or another family"
            )
            yield Fault(place=f"resource_use[{number}].setup_time", value=row.setup_time, message=message)
