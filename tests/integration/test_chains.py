from concurrent.futures import ThreadPoolExecutor

from tests.support.api import body_of
from tests.support.chains import LiveChain, order, quantities, two_plants
from tests.support.machine import eventually
from tests.support.services import Server, Worker

SHOPS = [f"R{number}" for number in range(8)]


def test_200_messages_are_applied_once_and_in_order_although_a_worker_is_killed(cluster):
    instance = two_plants(demand=[])
    instance["sites"] += [{"id": shop, "type": "retailer"} for shop in SHOPS]
    instance["lanes"] += [{"origin": "D", "destination": shop} for shop in SHOPS]
    with Server(cluster.settings) as second, Worker(cluster.settings) as doomed, Worker(cluster.settings):
        chain = LiveChain(cluster.server.api, instance, quiet_seconds=0.5)
        chain.settled()

        def send_all(shop):
            bodies = [{"sender": shop, "content": order("4", number / 10)} for number in range(1, 26)]
            servers = [(cluster.server, second)[number % 2].api.http for number in range(25)]
            replies = (
                http.post(f"{chain.path}/messages", json=body) for http, body in zip(servers, bodies, strict=True)
            )
            return [body_of(reply, 202)["id"] for reply in replies]

        with ThreadPoolExecutor(len(SHOPS)) as pool:
            sending = [pool.submit(send_all, shop) for shop in SHOPS]
            eventually(lambda: chain.get("/messages", performative="agree")["items"], "the first answers")
            doomed.kill()
        sent = sorted(number for each in sending for number in each.result())
        latest, log = chain.latest(), chain.log()

    assert [message["id"] for message in log] == list(range(1, len(log) + 1))
    assert [message["in_reply_to"] for message in log if message["performative"] == "agree"] == sent
    revisions = chain.get("/revisions")["items"]
    assert [cause for revision in revisions for cause in revision["causes"]] == sent
    assert len(revisions) <= 8
    assert quantities(latest["instance"]["demand"]) == {(shop, "4"): 2.5 for shop in SHOPS}
    chain.http.delete(chain.path)
