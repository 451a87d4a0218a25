"""A method for each route under /v1/chains."""

from collections.abc import Iterator, Sequence
from typing import Any

from app.chains.schemas import (
    Agent,
    AgentDetail,
    AgentPage,
    Chain,
    ChainPage,
    Inbox,
    Message,
    MessagePage,
    Revision,
    RevisionPage,
    RevisionSummary,
    WhatIf,
)
from app.problems.options import Options
from chainplan.client.connection import HOLD_SECONDS, Connection, Json, Time, given, path_of, source_of
from chainplan.client.events import EventStream


class Chains:
    """`Client.chains`. Lists are fetched a page at a time, as they are needed."""

    def __init__(self, connection: Connection) -> None:
        self._connection, self._call = connection, connection.call

    def create(
        self,
        instance: Json | str,
        options: Options | Json | None = None,
        *,
        policy: Json | None = None,
        webhook_url: str | None = None,
        reference: str | None = None,
        priority: int | None = None,
        idempotency_key: str | None = None,
    ) -> Chain:
        """From a network, or from the id of a stored one."""
        body = source_of(instance) | given({"options": options, "policy": policy, "webhook_url": webhook_url})
        body |= given({"reference": reference, "priority": priority})
        return self._call(Chain, "POST", path_of("chains"), body=body, idempotency_key=idempotency_key)

    def get(self, chain_id: str, *, wait: float = 0) -> Chain:
        return self._call(Chain, "GET", path_of("chains", chain_id), query={"wait": wait})

    def all(self, **filters: Time) -> Iterator[Chain]:
        """The newest first. Filtered by `name`, `reference`, `instance_id`, `created_after` or `created_before`."""
        return self._connection.items(ChainPage, path_of("chains"), **filters)

    def delete(self, chain_id: str) -> None:
        self._connection.send("DELETE", path_of("chains", chain_id))

    def wait(self, chain_id: str) -> Revision:
        """The latest revision, once it has every change sent so far."""
        while (chain := self.get(chain_id, wait=HOLD_SECONDS)).planning:
            pass
        return self.revision(chain_id, chain.revision)

    def send(
        self, chain_id: str, sender: str, content: Json, *, idempotency_key: str | None = None, **fields: Any
    ) -> Message:
        """`fields` are the other fields of a message, such as `conversation_id`."""
        path, body = path_of("chains", chain_id, "messages"), {"sender": sender, "content": content, **fields}
        return self._call(Message, "POST", path, body=body, idempotency_key=idempotency_key)

    def answer(self, chain_id: str, message_id: int) -> Message:
        """Wait for the `agree` or `refuse` to a message."""
        later = self.follow(chain_id, after=message_id)
        return next(m for m in later if m.in_reply_to == message_id and m.performative in ("agree", "refuse"))

    def messages(self, chain_id: str, **filters: Time | int) -> Iterator[Message]:
        return self._connection.items(MessagePage, path_of("chains", chain_id, "messages"), limit=500, **filters)

    def follow(self, chain_id: str, *, after: int = 0, patience: float = 60.0) -> Iterator[Message]:
        """The log from a message's id on, without end. Resumes a dropped stream, trying for `patience` seconds."""
        events = EventStream(self._connection.http, path_of("chains", chain_id, "events"), after, patience)
        return (event.data for event in events if isinstance(event.data, Message))

    def revisions(self, chain_id: str, **filters: Time) -> Iterator[RevisionSummary]:
        return self._connection.items(RevisionPage, path_of("chains", chain_id, "revisions"), **filters)

    def revision(self, chain_id: str, number: int) -> Revision:
        return self._call(Revision, "GET", path_of("chains", chain_id, "revisions", number))

    def what_if(self, chain_id: str, contents: Sequence[Json], *, idempotency_key: str | None = None) -> WhatIf:
        """Each content names its `site`. Returns once they are planned."""
        path, body = path_of("chains", chain_id, "what-if"), {"contents": contents}
        found = self._call(WhatIf, "POST", path, body=body, idempotency_key=idempotency_key)
        while found.planning:
            path = path_of("chains", chain_id, "what-if", found.id)
            found = self._call(WhatIf, "GET", path, query={"wait": HOLD_SECONDS})
        return found

    def advance(
        self,
        chain_id: str,
        period: str | None = None,
        demand: Sequence[Json] = (),
        *,
        idempotency_key: str | None = None,
    ) -> Chain:
        """While a re-plan is under way the request waits in the log, and the chain comes back as it was."""
        body = {"period": period, "demand": demand}
        return self._call(
            Chain, "POST", path_of("chains", chain_id, "advance"), body=body, idempotency_key=idempotency_key
        )

    def replan(self, chain_id: str, *, idempotency_key: str | None = None) -> Chain:
        return self._call(Chain, "POST", path_of("chains", chain_id, "replan"), idempotency_key=idempotency_key)

    def agents(self, chain_id: str, **filters: str) -> Iterator[Agent]:
        """Filtered by `type`, `product` or `status`."""
        return self._connection.items(AgentPage, path_of("chains", chain_id, "agents"), limit=500, **filters)

    def agent(self, chain_id: str, site: str) -> AgentDetail:
        return self._call(AgentDetail, "GET", path_of("chains", chain_id, "agents", site))

    def inbox(self, chain_id: str, site: str) -> Inbox:
        return self._call(Inbox, "GET", path_of("chains", chain_id, "agents", site, "inbox"))

    def join(
        self, chain_id: str, site: Json, lanes: Sequence[Json], *, idempotency_key: str | None = None, **fields: Any
    ) -> None:
        """`fields` are `site_products`, `lane_costs`, `subcontractor_of` and `periods`.

        A plant may add `bill_of_materials`, `resources` and `resource_use`.
        """
        body = {"site": site, "lanes": lanes, **fields}
        self._connection.send("POST", path_of("chains", chain_id, "agents"), body=body, idempotency_key=idempotency_key)

    def suspend(self, chain_id: str, site: str, *, idempotency_key: str | None = None) -> None:
        path = path_of("chains", chain_id, "agents", site, "suspend")
        self._connection.send("POST", path, idempotency_key=idempotency_key)

    def resume(self, chain_id: str, site: str, *, idempotency_key: str | None = None) -> None:
        path = path_of("chains", chain_id, "agents", site, "resume")
        self._connection.send("POST", path, idempotency_key=idempotency_key)

    def remove(self, chain_id: str, site: str) -> None:
        self._connection.send("DELETE", path_of("chains", chain_id, "agents", site))
