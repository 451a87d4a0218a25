"""The periods of a network: one spelling for each date, and their order where no table gives it."""

import re
from collections.abc import Iterable
from datetime import date
from itertools import pairwise

from app.problems.quoting import quoted
from app.sheets.cells import Notes, Spot
from app.sheets.text import dates

_WORD_OR_NUMBER = re.compile(r"\d{1,18}|[^\W\d_]+")
_WEEK = {"w", "wk", "week", "cw", "kw", "주"}
_ONE_NUMBER = ("0 1", "1 1")
"""How `_key` marks a label with one number, without and with a year."""
_ADVICE = "add a `periods` table that lists them in order"


def looks_like_period(label: str) -> bool:
    words = _WORD_OR_NUMBER.findall(label)
    return any(word.isdigit() or _named(word) for word in words)


def spellings(labels: dict[str, Spot], given: str | None, notes: Notes) -> dict[str, str]:
    """The ISO form of each label that is a date."""
    found = {label: each for label in labels if (each := dates.readings(label))}
    orders = [order for order in ("day_first", "month_first") if all(order in each for each in found.values())]
    if given:
        orders = [given]
    spelt = {}
    for label, each in found.items():
        choices = {each[order] for order in orders if order in each} or set(each.values())
        if len(choices) > 1:
            meanings = " or ".join(f"{day.day} {day:%B %Y}" for day in each.values())
            message = f"this may be {meanings}; give the option `dates` as day_first or month_first"
            notes.fault(labels[label], message, label)
            return {}
        spelt[label] = choices.pop().isoformat()
    return spelt


def in_order(labels: dict[str, Spot], notes: Notes) -> list[str]:
    """`labels` are in the order in which they first appear."""
    listed, spot = list(labels), next(iter(labels.values()))
    if len(listed) == 1:
        return listed
    if (days := as_dates(listed)) is not None:
        if step_in_days(sorted(days)) is None and not _are_months(sorted(days)):
            notes.warn(spot, f"the dates are unevenly spaced, and each counts as one period; to add others, {_ADVICE}")
        return sorted(listed)
    keys = {label: _key(label) for label in listed}
    forms, ranks = {form for form, _ in keys.values()}, {label: rank for label, (_, rank) in keys.items()}
    if len(forms) > 1 or len(set(ranks.values())) < len(listed):
        notes.fault(
            spot, f"the order of periods such as {quoted(listed[0])} and {quoted(listed[1])} is unclear; {_ADVICE}"
        )
        return listed
    cycle = next((len(names) for names in (dates.MONTHS, dates.WEEKDAYS) if names[0] in next(iter(forms))), None)
    if cycle and all(len(ranks[a]) == 1 and (ranks[b][0] - ranks[a][0]) % cycle == 1 for a, b in pairwise(listed)):
        return listed
    ordered = sorted(listed, key=ranks.__getitem__)
    for before, after in pairwise(ordered):
        if ranks[before][:-1] == ranks[after][:-1] and ranks[after][-1] > ranks[before][-1] + 1:
            gap = f"no row is for a period between {quoted(before)} and {quoted(after)}"
            if ordered == listed:
                notes.warn(labels[after], f"{gap}, so one follows the other; if not, {_ADVICE}")
            else:
                notes.fault(labels[after], f"{gap}, so their order is unclear; {_ADVICE}")
            break
    return ordered


def as_dates(labels: Iterable[str]) -> list[date] | None:
    try:
        days = {label: date.fromisoformat(label) for label in labels}
    except ValueError:
        return None
    return list(days.values()) if all(day.isoformat() == label for label, day in days.items()) else None


def step_in_days(days: list[date]) -> int | None:
    steps = {(after - before).days for before, after in pairwise(days)}
    return steps.pop() if len(steps) == 1 else None


def length_in_days(labels: list[str]) -> int | None:
    """As far as the labels show it. A month counts 30."""
    if (days := as_dates(labels)) is not None:
        return 30 if days[1:] and _are_months(days) else step_in_days(days)
    words = set.intersection(*(set(_key(label)[0]) for label in labels or [""]))
    if "day" in words or dates.WEEKDAYS[0] in words:
        return 1
    if words & _WEEK:
        # `W1.2` is a part of a week, but `Jan W2` is a whole one.
        return 7 if words & {*_ONE_NUMBER, dates.MONTHS[0]} else None
    # `5 Jan` and `12 Jan` name a month too.
    months = list(filter(None, map(_named, _WORD_OR_NUMBER.findall(" ".join(labels)))))
    return 30 if words & {"month", dates.MONTHS[0]} and all(a != b for a, b in pairwise(months)) else None


def _are_months(days: list[date]) -> bool:
    return all(28 <= (after - before).days <= 31 for before, after in pairwise(days))


def _named(word: str) -> tuple[str, int] | None:
    for names in (dates.MONTHS, dates.WEEKDAYS):
        if place := dates.position_in(names, word):
            return names[0], place
    return None


def _key(label: str) -> tuple[tuple[str, ...], tuple[int, ...]]:
    """A label's words, and its numbers with the year first. Labels with the same words can be ranked."""
    words, years, numbers = list[str](), list[int](), list[int]()
    parts = _WORD_OR_NUMBER.findall(label)
    has_month = any(dates.position_in(dates.MONTHS, part) for part in parts)
    for part in parts:
        if part.isdigit():
            is_year = len(parts) > 1 and (len(part) == 4 or (has_month and len(part) == 2 and int(part) > 12))
            (years if is_year else numbers).append(int(part))
        elif named := _named(part):
            words.append(named[0])
            numbers.insert(0, named[1])
        else:
            words.append(part.casefold())
    return (*words, f"{len(years)} {len(numbers)}"), (*years, *numbers)
