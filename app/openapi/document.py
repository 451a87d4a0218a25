"""The OpenAPI document."""

from typing import Annotated, Any

from fastapi import Body, FastAPI
from fastapi.openapi.utils import get_openapi
from fastapi.routing import APIRoute

from app.chains.requests import Advance, Joining
from app.openapi.bodies import ChainRequest, EvaluationRequest, JobRequest, MessageRequest, WhatIfRequest
from app.openapi.generators import suit_generators
from app.problems.registry import PROBLEMS
from app.sheets.options import SheetOptions
from app.web.bodies import MULTIPART
from app.web.errors import MEDIA_TYPE
from app.web.typed import AnyInstance

_STAND_IN = "/stand-in"


def describe(app: FastAPI, prefix: str) -> dict[str, Any]:
    """Routes take their bodies as bytes, so each borrows its description from a typed stand-in.

    Describing both in one pass lets FastAPI tell apart models of the same name from different kinds of problem.
    """
    bodies = _bodies()
    document = get_openapi(
        title=app.title,
        version=app.version,
        summary=app.summary,
        servers=[{"url": prefix}] if prefix else None,
        routes=[*app.routes, *(_stand_in(path, model) for path, (model, _) in bodies.items())],
        separate_input_output_schemas=False,
    )
    paths = document["paths"]
    for path, (_, examples) in bodies.items():
        body = paths[path]["post"]["requestBody"] = paths.pop(_STAND_IN + path)["post"]["requestBody"]
        body["content"]["application/json"]["examples"] = {name: {"value": value} for name, value in examples.items()}
    paths["/v1/chains/{chain_id}/advance"]["post"]["requestBody"]["required"] = False
    paths["/v1/instances"]["post"]["requestBody"]["content"][MULTIPART] = {"schema": _upload()}
    for operations in paths.values():
        for operation in operations.values():
            _label_problems(operation["responses"])
    return suit_generators(document)


def _bodies() -> dict[str, tuple[Any, dict[str, Any]]]:
    instances = {kind: problem.example() for kind, problem in PROBLEMS.items()}
    jobs = {kind: {"instance": instance, "options": {"time_limit": 10}} for kind, instance in instances.items()}
    outage = {"type": "outage", "periods": ["W43"]}
    subcontractor = {
        "site": {"id": "P-Gera", "type": "plant"},
        "site_products": [{"site": "P-Gera", "product": "kettle", "unit_cost": 9}],
        "lanes": [{"origin": "S-Brno", "destination": "P-Gera"}, {"origin": "P-Gera", "destination": "DC-Leipzig"}],
        "subcontractor_of": "P-Plzen",
    }
    return {
        "/v1/instances": (AnyInstance, instances),
        "/v1/instances/{instance_id}/evaluate": (EvaluationRequest, {"doing nothing": {"plan": {}}}),
        "/v1/jobs": (JobRequest, jobs),
        "/v1/chains": (ChainRequest, {"network": jobs["network"] | {"policy": {"frozen_periods": 1}}}),
        "/v1/chains/{chain_id}/messages": (MessageRequest, {"breakdown": {"sender": "P-Plzen", "content": outage}}),
        "/v1/chains/{chain_id}/what-if": (WhatIfRequest, {"breakdown": {"sender": "P-Plzen", "contents": [outage]}}),
        "/v1/chains/{chain_id}/advance": (Advance, {"close only": {}, "append": {"period": "W49"}}),
        "/v1/chains/{chain_id}/agents": (Joining, {"subcontractor": subcontractor}),
    }


def _upload() -> dict[str, Any]:
    fields = SheetOptions.model_json_schema()["properties"]
    options = {
        name: field["anyOf"][0] | {"type": "string", "description": field["description"]}
        for name, field in fields.items()
    }
    files = {"type": "array", "items": {"type": "string", "format": "binary"}, "description": "Workbooks, CSV or zip."}
    return {"type": "object", "required": ["files"], "properties": {"files": files, **options}}


def _stand_in(path: str, model: Any) -> APIRoute:
    def endpoint(body: Annotated[model, Body()]) -> None: ...

    # With a default response declared, FastAPI does not add the schemas of its own 422.
    return APIRoute(_STAND_IN + path, endpoint, methods=["POST"], responses={"default": {}})


def _label_problems(responses: dict[str, Any]) -> None:
    for status, response in responses.items():
        if int(status) >= 400:
            response["content"] = {MEDIA_TYPE: next(iter(response["content"].values()))}
