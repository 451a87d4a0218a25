"""How much of a product a good plan could have in one place.

This is generous, but no proof: using up the rest of one lot can call for another, without end.
`factory/test_oracle.py` checks that far larger figures give the same optima.
"""

from collections import Counter
from functools import cache


def most_of_each_product(terms):
    wanted, unavoidable = Counter(), Counter()
    for row in terms.rows("demand"):
        wanted[row["product"]] += row["quantity"]
    for row in terms.rows("receipts"):
        unavoidable[row["product"]] += row["quantity"]
    for site, product in terms.keyed["site_products"]:
        rows = [terms.of("site_products", time, site, product) for time in terms.times]
        wanted[product] += max(row.get("safety_stock", 0) for row in rows)
        unavoidable[product] += rows[0].get("initial_stock", 0) + sum(row.get("min_inflow", 0) for row in rows)
        unavoidable[product] += max(row.get("min_lot", 0) + row.get("lot_multiple", 0) for row in rows)
    for time in terms.times:
        least = max((terms.of("lanes", time, *lane).get("min_load", 0) for lane in terms.lanes), default=0)
        for product in terms.products:
            if volume := terms.of("products", time, product).get("volume", 1):
                unavoidable[product] += least / volume
    bills = [row for row in terms.bills if row["quantity"]]

    @cache
    def pushed(product):
        """It can pay to make a product only to be rid of its materials. The 1 is for rounding to whole units."""
        made = [pushed(row["material"]) / row["quantity"] for row in bills if row["product"] == product]
        return 1 + unavoidable[product] + max(made, default=0)

    @cache
    def most(product):
        used = sum(row["quantity"] * most(row["product"]) for row in bills if row["material"] == product)
        return wanted[product] + pushed(product) + used

    return {product: most(product) for product in terms.products}
