"""The HTTP service."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache, partial
from importlib.metadata import version

from fastapi import FastAPI

from app.chains import agent_routes as agents
from app.chains import routes as chains
from app.chains.log import CHAIN_EVENTS
from app.events.feed import Feed
from app.instances import routes as instances
from app.jobs import routes as jobs
from app.jobs.broker import Broker
from app.jobs.dispatch import Dispatcher
from app.jobs.events import JOB_EVENTS
from app.jobs.store import JobStore
from app.methods import routes as methods
from app.monitoring import routes as monitoring
from app.monitoring.metrics import RequestMetrics, create_registry
from app.settings import Settings
from app.web.errors import handle_errors
from app.web.openapi import describe


def create_app(settings: Settings, dispatcher: Dispatcher | None = None) -> FastAPI:
    """The app starts and stops the dispatcher. Without one, jobs go to Celery if there is a Redis URL, or else wait."""
    store = JobStore(settings)
    feed, chain_feed = Feed(store, JOB_EVENTS, settings.redis_url), Feed(store, CHAIN_EVENTS)
    if dispatcher is None and settings.redis_url:
        dispatcher = Broker(store, settings.redis_url)

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        if dispatcher:
            dispatcher.start()
        try:
            async with feed.running(), chain_feed.running():
                yield
        finally:
            if dispatcher:
                await asyncio.to_thread(dispatcher.stop)
            store.close()

    app = FastAPI(
        title="Chainplan",
        summary="Supply-chain planning",
        version=version("chainplan"),
        lifespan=lifespan,
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.store, app.state.feed, app.state.dispatcher = store, feed, dispatcher
    app.state.chain_feed, app.state.metrics = chain_feed, create_registry(store, feed)
    for resource in (instances, jobs, chains, agents, methods, monitoring):
        app.include_router(resource.router)
    app.add_middleware(RequestMetrics, registry=app.state.metrics)
    handle_errors(app)
    app.openapi = cache(partial(describe, app))  # type: ignore[method-assign]
    return app
