"""Which encoding a text file has."""

import json
import re
from contextlib import suppress

import charset_normalizer

from app.sheets.cells import Notes, Spot

KOREAN, WESTERN = "cp949", "windows-1252"
_OTHER_WINDOWS_PAGES = ["cp874", "cp932", "gb18030", "cp950", *(f"cp{page}" for page in range(1250, 1259))]

_LETTER = "[A-Za-zÀ-ÖØ-öø-ÿŒœŠšŽžŸ]"
_NOT_WESTERN = re.compile(
    f"[À-ÖØ-öø-ÿ]{{4}}|[¡-¿‡†‰ƒˆ˜][À-ÿ¡-¿]|[À-Þ][¡-¿]|{_LETTER}[¡-©¬-³¶¸-¿]{_LETTER}|[ƒˆ˜]|[‚ŒœŠšŽžŸ][‹›†‡‰•‚„]"
)
"""What other code pages look like in Windows-1252: long runs of accented letters, or symbols inside words."""


def decode_all(files: dict[str, bytes], encoding: str | None, notes: Notes) -> dict[str, str]:
    """A file that fits both legacy code pages follows the others of its upload, if they agree."""
    texts = {name: _unicode(data, encoding) for name, data in files.items()}
    legacy = {name: [encoding] if encoding else _plausible(files[name]) for name in files if texts[name] is None}
    certain = {fits[0] for fits in legacy.values() if len(fits) == 1}
    for name, fits in legacy.items():
        data, fits = files[name], [*certain] if len(fits) > 1 and len(certain) == 1 else fits
        if len(fits) != 1:
            notes.fault(_first_doubt(name, data), _doubt(data, fits))
            continue
        try:
            texts[name] = data.decode(fits[0])
        except UnicodeDecodeError as error:
            spot = Spot(name, data.count(b"\n", 0, error.start) + 1)
            notes.fault(spot, f"this is not valid {fits[0]}; give another `encoding`, or save the file as UTF-8")
            continue
        if not encoding:
            sample = _sample(texts[name] or "")
            notes.warn(_first_doubt(name, data), f"read as {fits[0]}; if this looks wrong, give `encoding`", sample)
    return {name: text for name, text in texts.items() if text is not None}


def _unicode(data: bytes, given: str | None) -> str | None:
    """Valid UTF-8 outranks a given encoding, since an upload may mix the two and legacy text is hardly ever valid."""
    marked = json.detect_encoding(data)
    if marked == "utf-8" and given and given.lower().replace("_", "-").startswith(("utf-16", "utf-32")):
        return None
    with suppress(UnicodeDecodeError):
        return data.decode(marked)
    return None


def _plausible(data: bytes) -> list[str]:
    if json.detect_encoding(data) != "utf-8":
        return [json.detect_encoding(data)]
    fits = []
    with suppress(UnicodeError):
        # Accented Latin letters come out as Hanja, or as syllables so rare that EUC-KR has no two bytes for them.
        foreign = [character for character in data.decode(KOREAN) if not character.isascii()]
        common = sum(_is_common_hangul(character) for character in foreign)
        fits += [KOREAN] * (common >= 0.9 * len(foreign))
    with suppress(UnicodeError):
        fits += [WESTERN] * (_NOT_WESTERN.search(data.decode(WESTERN)) is None)
    return fits


def _is_common_hangul(character: str) -> bool:
    return not "\u4e00" <= character <= "\u9fff" and len(character.encode("euc_kr", "ignore")) == 2


def _doubt(data: bytes, fits: list[str]) -> str:
    if fits:
        readings = " and ".join(f"'{_sample(data.decode(each))}' in {each}" for each in fits)
        return f"this reads as {readings}; give `encoding`, or save the file as UTF-8"
    guess = charset_normalizer.from_bytes(data[:100_000], cp_isolation=_OTHER_WINDOWS_PAGES).best()
    hint = f" (perhaps {guess.encoding})" if guess else ""
    return f"the text is not Unicode, {KOREAN} or {WESTERN}; give its `encoding`{hint}, or save the file as UTF-8"


def _first_doubt(name: str, data: bytes) -> Spot:
    found = re.search(rb"[\x80-\xff]", data)
    return Spot(name, data.count(b"\n", 0, found.start() if found else 0) + 1)


def _sample(text: str) -> str:
    found = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
    return found[0] if found else ""
