"""Plans as they are stored: JSON, which may be gzipped."""

import zlib
from collections.abc import Iterable, Iterator
from itertools import chain

LEAST_BYTES = 64 * 1024
_GZIP, _MAGIC = 16 + zlib.MAX_WBITS, b"\x1f\x8b"
_STEP_BYTES = 128 * 1024


def compressed(pieces: Iterable[bytes]) -> bytes:
    pieces, start = iter(pieces), bytearray()
    for piece in pieces:
        start += piece
        if len(start) >= LEAST_BYTES:
            packer = zlib.compressobj(zlib.Z_BEST_SPEED, wbits=_GZIP)
            return b"".join([*map(packer.compress, chain([bytes(start)], pieces)), packer.flush()])
    return bytes(start)


def expanding(stored: bytes) -> Iterator[bytes]:
    """The JSON, a piece at a time."""
    steps = (stored[start : start + _STEP_BYTES] for start in range(0, len(stored), _STEP_BYTES))
    return map(zlib.decompressobj(_GZIP).decompress, steps) if stored.startswith(_MAGIC) else steps


def expanded(stored: bytes) -> bytes:
    return zlib.decompress(stored, _GZIP) if stored.startswith(_MAGIC) else stored
