"""Several ids in one cell."""

import re
from collections.abc import Collection

_ITEM = re.compile(r'"((?:[^"]|"")*+)"(?=\s*(?:[,;|\n]|\Z))|([^,;|\s][^,;|\n]*)')
_PLAIN = re.compile(r'[^\s,;|"]+')
_NOTHING = re.compile(r"[-–—]+|none|n/a", re.IGNORECASE)


def split(text: str, known: Collection[str]) -> list[str]:
    """At commas, semicolons, bars and line ends, but not within quotation marks or an id that is known."""
    if text in known:
        return [text]
    if _NOTHING.fullmatch(text):
        return []
    ids = []
    for quoted, bare in _ITEM.findall(text):
        name, words = bare.strip() or quoted.replace('""', '"'), re.findall(r"[^\s+&/]+", bare)
        ids += words if name not in known and words and all(word in known for word in words) else [name]
    return ids


def join(ids: list[str], known: Collection[str]) -> str:
    """Text that `split` takes apart again."""
    if len(ids) == 1:
        return ids[0]
    text = ", ".join(name if _PLAIN.fullmatch(name) else '"' + name.replace('"', '""') + '"' for name in ids)
    while text in known:
        text += ","
    return text
