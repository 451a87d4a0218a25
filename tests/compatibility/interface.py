"""What a program can be written against, and which changes to it would break one."""

import inspect

from typer.main import get_command

import chainplan
from app.main import create_app
from app.problems.registry import PROBLEMS
from app.settings import Settings
from chainplan.cli import commands
from chainplan.client.chains import Chains

UPPER_BOUNDS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems")
LOWER_BOUNDS = ("minimum", "exclusiveMinimum", "minLength", "minItems")


def openapi():
    return create_app(Settings()).openapi()


def names():
    """Of all that the OpenAPI document does not hold."""
    found = [f"setting CHAINPLAN_{name.upper()}" for name in Settings.model_fields]
    found += [f"python chainplan.{name}" for name in chainplan.__all__]
    found += [*_flags(get_command(commands), "chainplan"), *_methods(chainplan.Client), *_methods(Chains)]
    for kind, problem in PROBLEMS.items():
        for name, method in problem.methods.items():
            found += [f"method {kind} {name} {each}".strip() for each in ("", *method.parameters.model_fields)]
    return sorted(found)


def _flags(command, path):
    yield f"command {path}"
    yield from (f"command {path} {flag}" for each in command.params for flag in each.opts if flag.startswith("-"))
    for name, subcommand in getattr(command, "commands", {}).items():
        yield from _flags(subcommand, f"{path} {name}")


def _methods(kind):
    for name, method in inspect.getmembers(kind, inspect.isfunction):
        if not name.startswith("_") or (name == "__init__" and kind is chainplan.Client):
            for place, each in enumerate(inspect.signature(method).parameters.values()):
                position = "" if each.kind in (each.KEYWORD_ONLY, each.VAR_KEYWORD) else f" at {place}"
                yield f"python {kind.__name__}.{name} {each.name}{position}"


def breaks(old, new):
    """Between two OpenAPI documents. Every old request must be taken, and every reply must hold what it held."""
    comparison = _Comparison(old, new)
    for path, methods in old["paths"].items():
        for method, before in methods.items():
            if after := new["paths"].get(path, {}).get(method):
                yield from comparison.operation(f"{method.upper()} {path}", before, after)
            else:
                yield f"{method.upper()} {path} is gone"


class _Comparison:
    def __init__(self, old, new):
        self._old, self._new = old, new

    def operation(self, place, before, after):
        yield from self.schema(place, _parameters(before), _parameters(after), sent=True)
        yield from self.content(place, before.get("requestBody", {}), after.get("requestBody", {}), sent=True)
        for status, reply in before["responses"].items():
            yield from self.content(f"{place} {status}", reply, after["responses"].get(status, {}), sent=False)

    def content(self, place, before, after, sent):
        for media_type, content in before.get("content", {}).items():
            if media_type in after.get("content", {}):
                old, new = (each.get("schema", {}) for each in (content, after["content"][media_type]))
                yield from self.schema(place, old, new, sent)
            else:
                yield f"{place}: {media_type} is gone"

    def schema(self, place, before, after, sent):
        """Each of the old alternatives needs a new one that fits it."""
        news = _alternatives(self._new, after)
        olds = _alternatives(self._old, before)
        if not sent and {"type": "null"} in news and {"type": "null"} not in olds:
            yield f"{place} may now be null"
        for old in olds:
            yield from min(([*self.alternative(place, old, new, sent)] for new in news), key=_badness)

    def alternative(self, place, old, new, sent):
        widened = sent and (new.get("type") is None or (old.get("type"), new["type"]) == ("integer", "number"))
        if old.get("type") != new.get("type") and not widened:
            yield f"{place} has another type"
            return
        if _choices(new) is not None and not set(_choices(old) or [None]) <= set(_choices(new)):
            yield f"{place} has lost a value"
        if sent:
            yield from (f"{place} has a tighter {name}" for name in _tightened(old, new))
            if _default(old) is not None and _default(old) != _default(new):
                yield f"{place} has another default"
        was, now = set(old.get("required", ())), set(new.get("required", ()))
        yield from (f"{place}.{name} is now required" for name in sorted(now - was) if sent)
        for name, field in old.get("properties", {}).items():
            if name not in new.get("properties", {}):
                yield f"{place}.{name} is gone"
                continue
            if not sent and name in was - now:
                yield f"{place}.{name} may now be left out"
            yield from self.schema(f"{place}.{name}", field, new["properties"][name], sent)
        for inner in ("items", "additionalProperties"):
            if isinstance(old.get(inner), dict) and isinstance(new.get(inner), dict):
                yield from self.schema(f"{place}[]", old[inner], new[inner], sent)


def _badness(found):
    return any(each.endswith("another type") for each in found), len(found)


def _parameters(operation):
    given = {f"{each['in']}:{each['name']}": each for each in operation.get("parameters", ())}
    required = [name for name, each in given.items() if each.get("required")]
    return {"properties": {name: each["schema"] for name, each in given.items()}, "required": required}


def _alternatives(document, schema):
    if "$ref" in schema:
        return _alternatives(document, document["components"]["schemas"][schema["$ref"].rpartition("/")[2]])
    if union := schema.get("anyOf") or schema.get("oneOf"):
        return [each for member in union for each in _alternatives(document, member)]
    return [schema]


def _default(schema):
    return schema.get("default", schema.get("x-default"))


def _choices(schema):
    return [schema["const"]] if "const" in schema else schema.get("enum")


def _tightened(old, new):
    yield from (name for name in UPPER_BOUNDS if name in new and new[name] < old.get(name, float("inf")))
    yield from (name for name in LOWER_BOUNDS if name in new and new[name] > old.get(name, float("-inf")))
    if new.get("pattern", old.get("pattern")) != old.get("pattern"):
        yield "pattern"
