"""A shop's machines, what each can run, and when."""

import re
from collections.abc import Iterator

from app.problems.quoting import quoted
from app.problems.schedule.weekdays import DAYS
from app.sheets.cells import Row, Spot
from app.sheets.tables.matrices import Matrix
from app.sheets.tables.parts import Parts
from app.sheets.text import headers, lists

_ALL = re.compile(r"\*|all|any|all machines|all lines", re.IGNORECASE)
_DAYS = dict.fromkeys(("all", "daily", "everyday", "alldays"), "mon-sun")
_DAYS |= {"weekdays": "mon-fri", "workdays": "mon-fri", "weekend": "sat-sun", "weekends": "sat-sun"}


def choose_machines(parts: Parts, document: Row) -> None:
    """Between the setting and the sheet."""
    count, rows = parts.settings.get("machines"), parts.rows("machines")
    named = sum("id" in row for row in rows)
    if count is not None and count != named:
        document.put("machines", count, parts.setting_units["machines"][1])
        if rows:
            message = f"this sheet is ignored, since it names {named} machines and the setting `machines` is {count}"
            parts.notes.warn(parts.of("machines")[0].grid.spot(), f"{message}; remove the setting to use the sheet")
        parts.records[:] = [each for each in parts.records if each.table.target != "machines"]
    for each in parts.of("machines"):
        unit = each.units.get("speed", "")
        if "speed" in each.spots and "%" in each.spots["speed"].header:
            for row in each.rows:
                # A cell that is formatted as a percentage holds 1.2 for 120%.
                if isinstance(row.get("speed"), int | float) and row["speed"] > 5:
                    row["speed"] /= 100
        elif headers.measure(unit)[1]:
            message = f"this is in {quoted(unit)}; give a factor that divides `processing_time`, 1 for the usual speed"
            parts.notes.fault(each.spots["speed"], message)


def place_processing_times(parts: Parts, document: Row) -> None:
    """From rows, from a matrix, and from the machines that `orders` names."""
    rows = parts.rows("processing_times")
    if matrix := parts.matrix("processing_times"):
        rows = _entries(matrix, parts)
    allowed = [row for row in rows if row.get("time", 0) is not None]
    timed = {row.get("order") for row in allowed}
    for name, row in {row.get("order"): row for row in rows if row.get("order") not in timed}.items():
        message = f"no machine can run order {quoted(name or '')}; give its time on each machine that can"
        parts.notes.fault(row.spot("order"), message, name)
    allowed += _named_in_orders(parts, timed)
    _take_times_from_orders(parts, allowed)
    if allowed or rows:
        document.put("processing_times", allowed, Spot((allowed or rows)[0].spot().sheet))
    if "machines" not in document:
        _list_machines(parts, document, allowed)


def _entries(matrix: Matrix, parts: Parts) -> list[Row]:
    """The orders may run down or across."""
    orders = set(parts.ids("orders"))
    down, across = (len(orders & labels.keys()) / (len(labels) or 1) for labels in (matrix.starts, matrix.ends))
    corner = matrix.table.column(matrix.corner)
    matrix.turned = corner.field == "machine" if corner and corner.field != "time" else across > down
    rows = list(matrix.pairs("order", "machine", "time"))
    if zero := next((row for row in rows if row["time"] == 0), None):
        message = "a 0 means that it takes no time on this machine; if it cannot run there, leave the cell empty"
        parts.notes.warn(zero.spot(), message, 0)
    return rows


def _named_in_orders(parts: Parts, timed: set[str | None]) -> Iterator[Row]:
    known = set(parts.ids("machines"))
    for order in parts.rows("orders"):
        text = order.pop("machines", "")
        if not text or "id" not in order or (text not in known and _ALL.fullmatch(text)):
            continue
        if order["id"] in timed:
            parts.notes.warn(order.spot("machines"), "this is ignored, since the order has `processing_times`", text)
            continue
        for machine in dict.fromkeys(lists.split(text, known)):
            row = Row(order.line, {"": order.spot("machines"), "time": order.spot("processing_time")})
            row.update(order=order["id"], machine=machine)
            yield row


def _take_times_from_orders(parts: Parts, rows: list[Row]) -> None:
    """A row without a time only says that the machine can run the order."""
    usual = {row.get("id"): row.get("processing_time") for row in parts.rows("orders")}
    speeds = {row.get("id"): row.get("speed") for row in parts.rows("machines")}
    for row in rows:
        time, speed = usual.get(row.get("order")), speeds.get(row.get("machine"))
        if "time" not in row and isinstance(time, int | float):
            row["time"] = time / speed if isinstance(speed, int | float) and speed > 0 else time
    for each in parts.of("processing_times"):
        if all("time" in row for row in each.rows):
            each.spots.setdefault("time", each.spots[""])


def _list_machines(parts: Parts, document: Row, rows: list[Row]) -> None:
    machines = {row["machine"]: Row(0, {"": row.spot("machine")}) for row in rows if "machine" in row}
    if not machines:
        advice = "add the setting `machines` with their number, or a sheet `machines` with a column `id`"
        parts.notes.fault(Spot("settings"), f"there are no machines; {advice}")
        return
    for name, machine in machines.items():
        machine["id"] = name
    spot = Spot(rows[0].spot().sheet)
    names = ", ".join(map(quoted, list(machines)[:10])) + " and others" * (len(machines) > 10)
    parts.notes.warn(spot, f"there is no sheet `machines`, so the machines are those named here: {names}")
    document.put("machines", list(machines.values()), spot)


def spread_over_machines(document: Row) -> None:
    """A row may name several machines in one cell, or `all`."""
    listed = document.get("machines")
    known = {row.get("id", "") for row in listed} if isinstance(listed, list) else set()
    for table in ("setups", "downtime", "shifts"):
        rows = []
        for row in document.get(table, ()):
            text = row.get("machine")
            if text is None or text in known:
                rows.append(row)
            elif _ALL.fullmatch(text):
                rows.append(row.only(*(name for name in row if name != "machine")))
            else:
                for machine in lists.split(text, known) or [text]:
                    rows.append(row.only(*row))
                    rows[-1]["machine"] = machine
        if rows:
            document[table] = rows


def spell_days(parts: Parts) -> None:
    """In words, or as a column for each day."""
    for row in parts.rows("shifts"):
        marks = {day: row.pop(day) for day in DAYS if day in row}
        if "days" in row:
            text = re.sub(r"(?i) (to|through|thru) ", "-", row["days"])
            row["days"] = _DAYS.get(headers.plain(text)) or re.sub(r"(?i)[/+&|.]| and ", " ", text)
        elif any(day in row.columns for day in DAYS):
            for day in (day for day, mark in marks.items() if not isinstance(mark, bool) and mark != "-"):
                parts.notes.fault(row.spot(day), "write x if the shift is worked on this day, or nothing", marks[day])
            row["days"] = [day for day, mark in marks.items() if mark is True]
