"""A week in the life of a plan: a breakdown, a rush order and an unreliable supplier.

Start `chainplan serve`, then run: python examples/chain.py [URL]
"""

import json
import sys
from pathlib import Path

from chainplan import Client


def main(url: str = "http://127.0.0.1:8000") -> None:
    network = json.loads(Path(__file__).with_name("network.json").read_text(encoding="utf-8"))
    with Client(url) as client:
        chains = client.chains
        chain = chains.create(network, {"time_limit": 2}, policy={"frozen_periods": 1}).id

        def show(event: str) -> None:
            revision = chains.wait(chain)
            rows = f"{revision.changes.rows} rows changed"
            print(f"{event}: revision {revision.number} costs {revision.cost:,.0f}, {rows}")
            if revision.shortage:
                print(f"  {revision.shortage.quantity:,.0f} units are short: {revision.shortage.causes[0].message}")

        show("First plan")

        breakdown = {"type": "outage", "periods": ["W45", "W46"]}
        trial = chains.what_if(chain, [breakdown | {"site": "P-Plzen"}])
        print(f"Two weeks without P-Plzen would cost {trial.cost:,.0f}")
        chains.send(chain, "P-Plzen", breakdown)
        show("Breakdown")
        for row in chains.inbox(chain, "P-Poznan").changes.production[:3]:
            print(f"  P-Poznan makes {row['after']:,.0f} {row['product']} in {row['period']}, not {row['before']:,.0f}")

        chains.send(chain, "Berlin", {"type": "order", "product": "kettle", "period": "W45", "quantity": 900})
        show("Rush order")

        chains.advance(chain)
        show("W41 closed")
        late = chains.send(chain, "Berlin", {"type": "order", "product": "kettle", "period": "W41", "quantity": 5})
        print(f"  An order for W41 is refused: {chains.answer(chain, late.id).content['reason']}")

        missed = {"type": "delivery_report", "period": "W41", "promised": 500, "delivered": 0, "on_time": False}
        for product in ("element", "motor", "element"):
            chains.send(chain, "S-Katowice", missed | {"product": product})
        show("Three missed deliveries")
        supplier = chains.agent(chain, "S-Katowice")
        print(f"  S-Katowice is {supplier.status}, with a reliability of {supplier.reliability:.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
