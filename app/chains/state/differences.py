"""How one plan differs from another."""

import math
from collections import Counter, defaultdict

from app.chains.schemas import Plan, Row
from app.problems.network.evaluator.tolerance import DUST
from app.problems.network.schema import DEFAULT_RECIPE

_AT_SITE = ("site", "product", "period")
KEYS = {
    "shipments": ("origin", "destination", "mode", "product", "period"),
    "production": ("site", "product", "recipe", "period"),
    "shortages": _AT_SITE,
    "late": (*_AT_SITE, "served_period"),
}


def changed_rows(before: Plan, after: Plan) -> Plan:
    return {table: _changed(before.get(table, []), after.get(table, []), fields) for table, fields in KEYS.items()}


def sites_in(row: Row) -> list[str]:
    return [row[field] for field in ("site", "origin", "destination") if field in row]


def rows_by_site(changes: Plan) -> Counter[str]:
    return Counter(site for rows in changes.values() for row in rows for site in sites_in(row))


def _totals(rows: list[Row], fields: tuple[str, ...]) -> dict[tuple[str, ...], float]:
    """The plans of release 0.1.0 name no recipe."""
    totals: dict[tuple[str, ...], float] = defaultdict(float)
    for row in rows:
        totals[tuple(row.get(field, DEFAULT_RECIPE) for field in fields)] += row["quantity"]
    return totals


def _changed(before: list[Row], after: list[Row], fields: tuple[str, ...]) -> list[Row]:
    old, new = _totals(before, fields), _totals(after, fields)
    pairs = ((key, old.get(key, 0.0), new.get(key, 0.0)) for key in new | old)
    return [
        dict(zip(fields, key, strict=True), before=was, after=now)
        for key, was, now in pairs
        if not math.isclose(was, now, rel_tol=1e-9, abs_tol=DUST)
    ]
