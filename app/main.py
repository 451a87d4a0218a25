"""The HTTP service."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from functools import cache, partial
from importlib.metadata import version

from fastapi import FastAPI

from app.access import routes as access
from app.access.gate import KEYED, OPEN, Gate
from app.access.seats import Seats
from app.catalog import example_routes as examples
from app.catalog import method_routes as methods
from app.chains.api import agent_routes as agents
from app.chains.api import routes as chains
from app.chains.state.log import CHAIN_EVENTS
from app.console import routes as console
from app.events.feed import Feed
from app.instances import routes as instances
from app.jobs import routes as jobs
from app.jobs.events import JOB_EVENTS
from app.jobs.polling import Polls
from app.jobs.queue.broker import Broker
from app.jobs.queue.dispatch import Dispatcher
from app.jobs.service import job_needing
from app.jobs.store import JobStore
from app.openapi import routes as openapi
from app.openapi.document import describe
from app.operations import routes as monitoring
from app.operations.expiry import Expiry
from app.operations.metrics import create_registry
from app.operations.readiness import DatabaseCheck
from app.operations.retention import Pruner
from app.results import routes as results
from app.results.cache import PlanCache
from app.settings import Settings
from app.web.errors import handle_errors, problems
from app.web.head import HeadAsGet
from app.web.prefix import PathPrefix
from app.web.readers.pool import Readers
from app.web.request_log import RequestRecord
from app.webhooks import routes as webhooks
from app.webhooks.courier import Courier


def create_app(settings: Settings, dispatcher: Dispatcher | None = None) -> FastAPI:
    """The app starts and stops the dispatcher. Without one, jobs go to Celery if there is a Redis URL, or else wait."""
    app = FastAPI(
        title="Chainplan",
        summary="Supply-chain planning",
        version=version("chainplan"),
        lifespan=_running,
        openapi_url=None,
        generate_unique_id_function=lambda route: route.name,
    )
    state, store = app.state, JobStore(settings)
    state.store, state.gate, state.readers = store, Gate(store), Readers(settings.reader_memory_mb)
    state.feed, state.chain_feed = Feed(store, JOB_EVENTS, settings.redis_url), Feed(store, CHAIN_EVENTS)
    state.dispatcher = dispatcher or (Broker(store, settings.redis_url) if settings.redis_url else None)
    state.seats, state.polls, state.plans = Seats(settings, state.gate), Polls(store), PlanCache()
    state.job_needing = job_needing
    state.database_check = DatabaseCheck(store)
    state.metrics = create_registry(store, state.seats)
    state.courier = Courier(store, state.metrics)
    for keyed in (jobs, results, instances, chains, agents, webhooks, methods, examples, access):
        app.include_router(keyed.router, dependencies=[KEYED], responses=problems(401, 403, 503))
    for public in (monitoring, openapi, console):
        app.include_router(public.router, dependencies=[OPEN], responses=problems(403))
    app.add_middleware(HeadAsGet)
    app.add_middleware(RequestRecord, registry=state.metrics)
    app.add_middleware(PathPrefix, prefix=settings.path_prefix)
    handle_errors(app)
    app.openapi = cache(partial(describe, app, settings.path_prefix))  # type: ignore[method-assign]
    return app


@asynccontextmanager
async def _running(app: FastAPI) -> AsyncIterator[None]:
    state, settings = app.state, app.state.store.settings
    pruner = Pruner(state.store, settings.retention_days, settings.instance_retention_days)
    async with AsyncExitStack() as stack:
        stack.callback(state.store.close)
        stack.callback(state.readers.close)
        for routine in filter(None, (state.dispatcher, Expiry(state.store), pruner)):
            routine.start()
            stack.push_async_callback(asyncio.to_thread, routine.stop)
        for part in (state.feed, state.chain_feed, state.courier):
            await stack.enter_async_context(part.running())
        yield
