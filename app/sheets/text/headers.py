"""The names of tables and columns, however they are spelt."""

import re
import unicodedata
from functools import lru_cache

_UNIT = re.compile(r"[(\[{]([^)\]}]*)[)\]}]")
_UNIT_AT_END = re.compile(
    r"(?<=.)[\s_,]+(?:in[\s_]+)?(?:[$€£¥₩]|(?:k?(?:eur|usd|gbp|krw|kg|pcs|units?)|ea|km|m3|min|mins|minutes|h|hrs?|hours"
    r"|s|secs?|seconds|days|weeks|months|periods))(?:\s*/\s*\w+)?$"
)
_TIME_UNITS = {
    "seconds": r"s|secs?|seconds?",
    "minutes": r"mins?|minutes?",
    "hours": r"h|hrs?|hours?",
    "days": r"d|days?",
    "weeks": r"w|wks?|weeks?",
    "months": r"months?",
}
SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400, "weeks": 604_800, "months": 30 * 86_400}
_EACH = {"hourly": "per hour", "daily": "per day", "weekly": "per week", "monthly": "per month"}
SCALED = re.compile(r"\bk ?(?:units?|pcs|eur|usd|[$€£])|[$€£] ?[km]\b|\bm ?[$€£]|000|thousand|million|\bmio\b")


@lru_cache(4096)
def split(header: str) -> tuple[str, str]:
    """A header's letters and digits, and its unit."""
    text = unicodedata.normalize("NFKC", header[:200]).casefold()
    unit, text = " ".join(_UNIT.findall(text)), _UNIT.sub("", text).strip()
    return plain(text), unit


@lru_cache(4096)
def spellings(header: str) -> tuple[tuple[str, str], ...]:
    """As `split`; then, if its last word is a unit without brackets, with that taken off."""
    text = unicodedata.normalize("NFKC", header[:200]).casefold().strip()
    bare = _UNIT_AT_END.search(text)
    return (split(header), *([(plain(text[: bare.start()]), bare[0].strip(" _,"))] if bare else []))


def plain(text: str) -> str:
    return "".join(filter(str.isalnum, text.casefold()))


def words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200]).casefold())


def time_unit(unit: str) -> str | None:
    first = re.split(r"/| per ", unit.removeprefix("in").strip(" _"))[0].strip()
    return next((name for name, pattern in _TIME_UNITS.items() if re.fullmatch(pattern, first)), None)


def measure(header: str) -> tuple[str | None, str]:
    """The unit of time that a header names, and the word that it is per: hours and `week` for `Capacity (h/week)`."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:200]).casefold().replace("/", " per ")
    found = " ".join(_EACH.get(word, word) for word in re.findall(r"\d+|[^\W\d_]+", text))
    pers = re.findall(r"\b(?:per|and) (\w+)", found) if "per " in found else []
    rest = re.sub(r"\b(?:per|and) \w+", "", found)
    per = next((word for word in pers if word.isdigit() or time_unit(word)), pers[-1] if pers else "")
    return next(filter(None, map(time_unit, rest.split())), None), per
