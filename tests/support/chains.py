"""A small chain, and short ways to work it over HTTP."""

from tests.support.api import body_of
from tests.support.machine import PATIENCE

PERIODS = ["1", "2", "3", "4"]


def two_plants(**changes):
    """Plant A is cheaper than B, and supplier S than T. Goods take a period to reach the DC, which starts with 10."""
    return {
        "kind": "network",
        "periods": PERIODS,
        "products": [{"id": "chair"}, {"id": "wood"}],
        "bill_of_materials": [{"product": "chair", "material": "wood", "quantity": 2}],
        "sites": [
            *({"id": site, "type": "supplier"} for site in "ST"),
            *({"id": site, "type": "plant", "inflow_capacity": 30} for site in "AB"),
            {"id": "D", "type": "dc"},
            {"id": "R", "type": "retailer"},
        ],
        "site_products": [
            {"site": "S", "product": "wood", "unit_cost": 1},
            {"site": "T", "product": "wood", "unit_cost": 2},
            {"site": "A", "product": "chair", "unit_cost": 10, "holding_cost": 9},
            {"site": "B", "product": "chair", "unit_cost": 14, "holding_cost": 9},
            {"site": "D", "product": "chair", "holding_cost": 8, "initial_stock": 10},
        ],
        "lanes": [
            *({"origin": supplier, "destination": plant} for supplier in "ST" for plant in "AB"),
            *({"origin": plant, "destination": "D", "lead_time": 1} for plant in "AB"),
            {"origin": "D", "destination": "R"},
        ],
        "demand": [{"site": "R", "product": "chair", "period": period, "quantity": 10} for period in PERIODS],
    } | changes


def order(period, quantity, **fields):
    return {"type": "order", "product": "chair", "period": period, "quantity": quantity} | fields


def outage(*periods, **fields):
    return {"type": "outage", "periods": list(periods)} | fields


def quantities(rows, field="site"):
    return {(row[field], row["period"]): round(row["quantity"], 6) for row in rows}


class LiveChain:
    def __init__(self, api, instance=None, options=None, fields=None, **policy):
        self.api, self.http = api, api.http
        request = {"instance": instance or two_plants(), "options": options, "policy": {"quiet_seconds": 0} | policy}
        self.id = body_of(self.http.post("/v1/chains", json=request | (fields or {})), 201)["id"]
        self.path = f"/v1/chains/{self.id}"

    @classmethod
    def of(cls, api, chain_id):
        chain = cls.__new__(cls)
        vars(chain).update(api=api, http=api.http, id=chain_id, path=f"/v1/chains/{chain_id}")
        return chain

    def get(self, path="", **query):
        return body_of(self.http.get(self.path + path, params=query))

    def post(self, path, body=None, status=200):
        return body_of(self.http.post(self.path + path, json=body), status)

    def send(self, sender, content):
        return self.post("/messages", {"sender": sender, "content": content}, 202)

    def answer(self, sender, content):
        sent = self.send(sender, content)
        self.settled()
        (answer,) = self.get("/messages", in_reply_to=sent["id"])["items"]
        return answer

    def settled(self):
        chain = self.get(wait=PATIENCE)
        assert not chain["planning"], chain
        return chain

    def latest(self):
        """With its `instance` and its `plan`, which has passed the evaluator."""
        revision = self.get(f"/revisions/{self.settled()['revision']}")
        revision["instance"] = body_of(self.http.get(f"/v1/instances/{revision['instance_id']}"))["instance"]
        revision["plan"] = self.api.result(revision["job_id"])["plan"]
        assert revision["plan"] is None or self.api.evaluate_result(revision["job_id"])["feasible"]
        return revision

    def after(self, sender, content):
        answer = self.answer(sender, content)
        assert answer["performative"] == "agree", answer
        return self.latest()

    def log(self):
        page = self.get("/messages", limit=500)
        messages = page["items"]
        while page["next_cursor"]:
            page = self.get("/messages", limit=500, cursor=page["next_cursor"])
            messages += page["items"]
        return messages
