"""A chain S -> P -> D -> R over three periods, for tests to add to."""

from app.problems.faults import InvalidInput
from app.problems.network.problem import NetworkProblem

PROBLEM = NetworkProblem()
_KEYS = {
    "products": ("id",),
    "sites": ("id",),
    "site_products": ("site", "product"),
    "lanes": ("origin", "destination", "mode"),
}


def network(**changes):
    """R wants 10 of 'a' in period 1. A row with the key of a stock row amends it; `demand` replaces the demand."""
    document = {
        "kind": "network",
        "periods": ["1", "2", "3"],
        "products": [{"id": "a"}, {"id": "b"}, {"id": "m"}],
        "sites": [
            site("S", type="supplier"),
            site("P", type="plant"),
            site("D", type="dc"),
            site("R", type="retailer"),
        ],
        "site_products": [offer("P")],
        "lanes": [lane("S", "P"), lane("P", "D"), lane("D", "R")],
        "demand": [at("R", 10)],
    }
    for table, rows in changes.items():
        if table not in _KEYS:
            document[table] = rows
            continue
        fields = (*_KEYS[table], "period")
        stock_rows = {tuple(map(row.get, fields)): row for row in document[table]}
        for row in rows:
            if (amended := stock_rows.pop(tuple(map(row.get, fields)), None)) is not None:
                amended.update(row)
            else:
                document[table].append(row)
    return document


def with_materials(site_products=(), **changes):
    """Each 'a' takes two of 'm', which S sells."""
    return network(bill_of_materials=[uses("a", "m", 2)], site_products=[offer("S", "m"), *site_products], **changes)


def workshop(*offers, **tables):
    """The plant alone, without lanes. It is asked for 10 of 'a' in period 1."""
    document = network(site_products=offers, **{"demand": [at("P", 10)]} | tables)
    del document["lanes"]
    plants = {row["id"] for row in document["sites"] if row.get("type") == "plant"}
    return document | {"sites": [row for row in document["sites"] if row["id"] in plants]}


def site(id, **fields):
    return {"id": id, **fields}


def offer(site, product="a", **fields):
    return {"site": site, "product": product, **fields}


def lane(origin, destination, **fields):
    return {"origin": origin, "destination": destination, **fields}


def uses(product, material, quantity=1):
    return {"product": product, "material": material, "quantity": quantity}


def line(id="L", **fields):
    return {"id": id, **fields}


def takes(resource="L", product="a", plant="P", **fields):
    return {"resource": resource, "site": plant, "product": product, **fields}


def whole(*products):
    return [{"id": id, "whole_units": True} for id in products]


def at(site, quantity, period="1", product="a", **fields):
    return {"site": site, "product": product, "period": period, "quantity": quantity, **fields}


def ship(origin, destination, quantity, period="1", product="a", **fields):
    return lane(origin, destination, product=product, period=period, quantity=quantity, **fields)


def straight(quantity=10, period="1", product="a"):
    """Make it and send it all the way in one period."""
    return {
        "production": [at("P", quantity, period, product)],
        "shipments": [ship("P", "D", quantity, period, product), ship("D", "R", quantity, period, product)],
    }


def stocked(made, delivered=10):
    """Make and send to D in period 1, where what R does not take stays."""
    return {"production": [at("P", made)], "shipments": [ship("P", "D", made), ship("D", "R", delivered)]}


def joined(*plans, **tables):
    names = ("production", "shipments", "shortages", "late")
    return {name: [row for plan in (*plans, tables) for row in plan.get(name, [])] for name in names}


def assess(document, plan):
    instance = PROBLEM.read_instance(document)
    return PROBLEM.assess(instance, PROBLEM.read_plan(instance, plan))


def evaluate(document, plan):
    instance = PROBLEM.read_instance(document)
    return PROBLEM.evaluate(instance, PROBLEM.read_plan(instance, plan))


def broken(document, plan):
    """Each violation as (rule, its ids joined by spaces, amount)."""
    evaluation = evaluate(document, plan)
    assert evaluation.feasible == (not evaluation.violations)
    return [(found.rule, " ".join(found.where.values()), round(found.amount, 9)) for found in evaluation.violations]


def costs(document, plan):
    """The non-zero costs of a feasible plan."""
    evaluation = evaluate(document, plan)
    assert evaluation.violations == []
    assert evaluation.objective == sum(evaluation.breakdown.values())
    return {kind: cost for kind, cost in evaluation.breakdown.items() if cost}


def faults(document):
    try:
        PROBLEM.read_instance(document)
    except InvalidInput as error:
        return error.faults
    return []
