"""Trips, least loads, rate brackets and single sourcing, mixed into any small instance."""

import random

SHARES_OF_SEEDS = {
    "trucks": 0.7,
    "flat trips": 0.4,
    "least loads": 0.45,
    "brackets": 0.3,
    "single sourcing": 0.5,
    "overrides": 0.4,
    "no volume": 0.15,
}


def with_freight(document, seed, *, scale=1.0):
    """A copy with the features that the seed draws, at least one. `scale` multiplies the costs that it adds."""
    draw = _Draw(document["periods"], seed, scale)
    lanes = [row for lane in document.get("lanes") or [] for row in draw.lane(lane)]
    # Least loads and single sourcing leave many draws without a plan unless demand may go short.
    way_out = {"shortage_cost": scale * 80} if draw.rng.random() < 0.6 else {}
    return (
        way_out
        | document
        | {
            "products": [draw.product(row) for row in document["products"]],
            "sites": [draw.site(row) for row in document["sites"]],
            "lanes": lanes + draw.overrides(lanes),
        }
    )


class _Draw:
    def __init__(self, periods, seed, scale):
        self.periods, self.rng, self.scale = periods, random.Random(f"freight {seed}"), scale
        self.has = {feature for feature, share in SHARES_OF_SEEDS.items() if self.rng.random() < share}
        if not self.has - {"overrides", "no volume"}:
            self.has.add("trucks")

    def wants(self, feature, share):
        return self.rng.random() < share and feature in self.has

    def trip_cost(self):
        return self.scale * round(self.rng.uniform(1, 25), 2)

    def product(self, row):
        return row | {"volume": 0} if self.wants("no volume", 0.4) else row

    def site(self, row):
        is_base = row.get("period") is None
        return row | {"single_source": True} if is_base and self.wants("single sourcing", 0.7) else row

    def lane(self, row):
        """The row with its new terms, and perhaps a cheaper mode for larger loads."""
        if row.get("period") is not None:
            return [row]
        terms = {}
        if self.wants("trucks", 0.5):
            terms = {"trip_cost": self.trip_cost(), "trip_capacity": self.rng.choice([4, 7.5, 10, 16, 30])}
        elif self.wants("flat trips", 0.5):
            terms = {"trip_cost": self.trip_cost()}
        if self.wants("least loads", 0.3):
            terms["min_load"] = self.rng.choice([2, 4.5, 8, 15])
        if not self.wants("brackets", 0.3):
            return [row | terms]
        least = self.rng.choice([6, 12, 20])
        bracket = {"mode": f"bulk {row.get('mode')}", "unit_cost": (row.get("unit_cost") or 0) / 2, "min_load": least}
        most = self.rng.choice([{"capacity": least}, {"capacity": 2 * least}, {}])
        return [row | terms, {field: row[field] for field in row if field != "capacity"} | bracket | most]

    def overrides(self, lanes):
        taken = {(row["origin"], row["destination"], row.get("mode"), row.get("period")) for row in lanes}
        rows = []
        for lane in lanes:
            key = {field: lane.get(field) for field in ("origin", "destination", "mode")}
            key["period"] = self.rng.choice(self.periods)
            changes = [{"trip_cost": self.trip_cost()}, {"trip_cost": 0}, {"trip_capacity": 5}]
            changes += [{"min_load": 0}, {"min_load": 6}]
            if lane.get("period") is None and tuple(key.values()) not in taken and self.wants("overrides", 0.3):
                rows.append(key | self.rng.choice(changes))
        return rows
