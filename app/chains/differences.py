"""How one plan differs from another."""

import math
from collections import Counter

from app.chains.schemas import Row
from app.chains.world import Plan
from app.problems.network.evaluator.tolerance import DUST

_AT_SITE = ("site", "product", "period")
KEYS = {
    "shipments": ("origin", "destination", "mode", "product", "period"),
    "production": _AT_SITE,
    "shortages": _AT_SITE,
}


def changed_rows(before: Plan, after: Plan) -> Plan:
    return {table: _changed(before.get(table, []), after[table], fields) for table, fields in KEYS.items()}


def sites_in(row: Row) -> list[str]:
    return [row[field] for field in ("site", "origin", "destination") if field in row]


def rows_by_site(changes: Plan) -> Counter[str]:
    return Counter(site for rows in changes.values() for row in rows for site in sites_in(row))


def _changed(before: list[Row], after: list[Row], fields: tuple[str, ...]) -> list[Row]:
    old, new = ({tuple(row[field] for field in fields): row["quantity"] for row in rows} for rows in (before, after))
    pairs = ((key, old.get(key, 0.0), new.get(key, 0.0)) for key in new | old)
    return [
        dict(zip(fields, key, strict=True), before=was, after=now)
        for key, was, now in pairs
        if not math.isclose(was, now, rel_tol=1e-9, abs_tol=DUST)
    ]
