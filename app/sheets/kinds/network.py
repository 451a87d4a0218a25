"""A network in tables."""

from typing import Any

from app.problems.network.schema import DEFAULT_MODE, NetworkInstance
from app.sheets.cells import Row, Sheet, Spot
from app.sheets.kinds.network_durations import check_amounts, count_in_periods
from app.sheets.kinds.network_freight import check_freight
from app.sheets.kinds.network_names import SETTINGS, TABLES, TRIP_FIELDS
from app.sheets.kinds.network_resources import (
    check_recipes,
    check_spellings,
    check_stops,
    complete_calendars,
    place_routings,
    use_one_unit_of_time,
)
from app.sheets.tables.layout import Layout
from app.sheets.tables.parts import Parts
from app.sheets.tables.records import Records
from app.sheets.text import periods

_LANE = ("origin", "destination", "mode")
_MAKES = {"make": True, "made": True, "buy": False, "bought": False}
_BUYERS = ("retailer", "dc", "plant")


def _assemble(parts: Parts, document: Row) -> None:
    _take_demand_from_sites(parts, document)
    _settle_periods(parts, document)
    materials = set(parts.ids("bill_of_materials", "material"))
    goods = [product for product in parts.ids("products") if product not in materials]
    by_type = (
        [row["id"] for row in parts.rows("sites") if row.get("type") == kind and "id" in row] for kind in _BUYERS
    )
    parts.fill("demand", "site", set(next(filter(None, by_type), ())))
    for table in ("demand", "receipts", "site_products"):
        parts.fill(table, "product", goods)
    for table in ("demand", "receipts"):
        parts.fill(table, "period", document["periods"])
    for row in document.get("demand", ()):
        if "demand" in row.columns and len(goods) == len(document["periods"]) == 1:
            row.update(product=goods[0], period=document["periods"][0])
        elif "demand" in row.columns and goods:
            message = "this column does for one product and one period; for more, give a `demand` table instead"
            parts.notes.fault(row.spot("demand"), message)
            break
    period_days = periods.length_in_days(document["periods"])
    count_in_periods(parts, period_days)
    check_freight(parts)
    _gather_lanes(parts, document)
    if len(parts.of("site_products")) > 1:
        document["site_products"] = _merged(parts, document["site_products"], ("site", "product", "period"))
    _assemble_factory(parts, document, period_days)


def _assemble_factory(parts: Parts, document: Row, period_days: int | None) -> None:
    for row in parts.rows("site_products"):
        if isinstance(row.get("makes"), str):
            row["makes"] = _MAKES.get(row["makes"].casefold(), row["makes"])
    check_amounts(parts, period_days)
    use_one_unit_of_time(parts, period_days)
    if len(parts.of("resources")) > 1:
        document["resources"] = _merged(parts, document["resources"], ("id", "period"))
    place_routings(parts, document)
    complete_calendars(parts, document)
    check_stops(parts, document)
    check_spellings(parts)
    check_recipes(parts)


def _take_demand_from_sites(parts: Parts, document: Row) -> None:
    for site in parts.rows("sites"):
        if "demand" in site and parts.of("demand"):
            parts.notes.fault(site.spot("demand"), "there is a demand table too; keep one of them")
            return
        if "demand" in site:
            row = Row(site.line, site.columns | {"quantity": site.columns["demand"]})
            row.update(site=site.get("id"), quantity=site.pop("demand"))
            document.setdefault("demand", []).append(row)


def _settle_periods(parts: Parts, document: Row) -> None:
    dated = [row for each in parts.records for row in each.rows if "period" in row]
    listed = {row["period"]: row.spot("period") for row in parts.rows("periods") if "period" in row}
    across = [each.periods for each in parts.records if each.periods]
    labels = listed | {label: spot for each in across for label, spot in each.items()}
    for row in (*parts.rows("demand"), *dated):
        if row.get("period", "") not in labels and "period" in row:
            labels[row["period"]] = row.spot("period")
    spelt = {} if parts.verbatim else periods.spellings(labels, parts.options.dates, parts.notes)
    for row in dated if spelt else ():
        row["period"] = spelt.get(row["period"], row["period"])
    labels = {spelt.get(label, label): spot for label, spot in labels.items()}
    widest = max(([spelt.get(label, label) for label in each] for each in across), key=len, default=[])
    if parts.of("periods"):
        document["periods"] = _Labels([row for row in parts.rows("periods") if "period" in row])
    elif labels.keys() == set(widest) and widest and periods.as_dates(widest) is None:
        document["periods"] = widest
    else:
        document["periods"] = periods.in_order(labels, parts.notes) if labels else ["1"]


class _Labels(list[str]):
    """The periods, which know their rows."""

    def __init__(self, rows: list[Row]) -> None:
        super().__init__(row["period"] for row in rows)
        self._rows = rows

    def spot(self, number: int) -> Spot:
        return self._rows[number].spot("period")


def _gather_lanes(parts: Parts, document: Row) -> None:
    """Lanes may come from lists and from matrices of costs, and either table may have a product or not."""
    sheets, matrices = parts.of("lanes", "lane_costs"), parts.matrices
    if not matrices and all(map(_keeps_to_its_table, sheets)):
        if len(parts.of("lanes")) > 1:
            document["lanes"] = _merged(parts, document["lanes"], (*_LANE, "period"))
        return
    lanes, costs = list[Row](), list[Row]()
    for each in sheets:
        if "product" in each.spots and not _keeps_to_its_table(each):
            parts.notes.warn(each.spots["product"], "a lane carries every product; only its cost can differ by product")
        for row in each.rows:
            if "product" not in row:
                lanes.append(row)
                continue
            if each.table.target == "lanes":
                lanes.append(row.only(*_LANE, "capacity", "lead_time", *["period"] * ("unit_cost" not in row)))
            if any(name in row for name in TRIP_FIELDS):
                lanes.append(row.only(*_LANE, "period", *TRIP_FIELDS))
            if "unit_cost" in row:
                costs.append(row.only(*_LANE, "product", "period", "unit_cost"))
    lanes += _priced_lanes(parts, lanes)
    spot = (sheets[0].grid if sheets else matrices[0].grid).spot()
    document.put("lanes", _merged(parts, lanes, (*_LANE, "period")), spot)
    document.pop("lane_costs", None)
    if costs:
        document.put("lane_costs", costs, costs[0].spot()._replace(row=None))


def _keeps_to_its_table(sheet: Records) -> bool:
    if sheet.table.target == "lanes":
        return "product" not in sheet.spots
    return "product" in sheet.spots and not any(name in sheet.spots for name in TRIP_FIELDS)


def _priced_lanes(parts: Parts, listed: list[Row]) -> list[Row]:
    """An entry of a matrix prices the listed lane between its sites, or else adds one."""
    modes: dict[tuple[Any, Any], set[str]] = {}
    for row in listed:
        modes.setdefault((row.get("origin"), row.get("destination")), set()).add(row.get("mode", DEFAULT_MODE))
    found = []
    for matrix in parts.matrices:
        for row in matrix.pairs("origin", "destination", "unit_cost"):
            if row["unit_cost"] is not None and (row["origin"] != row["destination"] or row["unit_cost"]):
                mode, *others = sorted(modes.get((row["origin"], row["destination"]), {DEFAULT_MODE}))
                if others:
                    parts.notes.fault(row.spot(), "these sites have lanes of several modes; give the costs in `lanes`")
                row.update({} if mode == DEFAULT_MODE else {"mode": mode})
                found.append(row)
    return found


def _merged(parts: Parts, rows: list[Row], key: tuple[str, ...]) -> list[Row]:
    """Rows with the same key are one, if they agree."""
    merged: dict[tuple[Any, ...], Row] = {}
    for row in rows:
        first = merged.setdefault(tuple(row.get(name, name == "mode" and DEFAULT_MODE) for name in key), row)
        for name, value in () if first is row else row.items():
            if name not in first:
                first.put(name, value, row.spot(name))
            elif first[name] != value:
                parts.notes.fault(
                    row.spot(name), f"{first.spot(name)} gives {first[name]} for the same; keep one", value
                )
    return list(merged.values())


def _special_sheets(document: dict[str, Any]) -> dict[str, Sheet]:
    return {"periods": Sheet("periods", ["period"], [[period] for period in document["periods"]])}


LAYOUT = Layout(NetworkInstance, TABLES, _assemble, _special_sheets, SETTINGS)
