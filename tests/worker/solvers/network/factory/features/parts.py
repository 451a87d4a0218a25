"""What several cases share."""

from tests.app.problems.network.builders import at, network, offer, uses

EVERY_PERIOD = [at("R", 10, period) for period in "123"]
LAST_PERIOD = [at("R", 10, "3")]
MATERIAL_STORES = [offer("P", "m", holding_cost=1), offer("D", "m", holding_cost=2)]


def buying(*offers, per_unit=2, **tables):
    """Each 'a' takes two of 'm', which S sells."""
    return network(bill_of_materials=[uses("a", "m", per_unit)], site_products=offers, **tables)
