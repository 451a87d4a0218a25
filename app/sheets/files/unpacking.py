"""From uploaded files to grids, within the limits."""

import io
import lzma
import zlib
from collections.abc import Iterable
from pathlib import PurePosixPath
from zipfile import BadZipFile, ZipFile

from app.runtime.errors import TooLarge
from app.runtime.limits import Limits
from app.sheets.cells import Grid, Notes, Spot
from app.sheets.files.charsets import decode_all
from app.sheets.files.delimited import read_delimited
from app.sheets.files.workbooks import read_workbook
from app.sheets.files.xlsx_marks import Marks

File = tuple[str, bytes]

TEXT_SUFFIXES = {".csv", ".tsv", ".tab", ".txt"}
WORKBOOK_SUFFIXES = {".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"}
SUFFIXES = {".zip", *TEXT_SUFFIXES, *WORKBOOK_SUFFIXES}
MOST_FILES = 200

_ZIP, _OLE = b"PK", b"\xd0\xcf\x11\xe0"
_DAMAGE = (BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, NotImplementedError, RuntimeError, UnicodeError)


def is_litter(name: str) -> bool:
    """What file managers and office programs leave beside a user's files."""
    path = PurePosixPath(name)
    return "__MACOSX" in path.parts or path.name.startswith((".", "~$")) or path.name in ("Thumbs.db", "desktop.ini")


def read_grids(files: Iterable[File], encoding: str | None, limits: Limits, notes: Notes) -> list[Grid]:
    unpacker = _Unpacker(limits, notes)
    for name, data in files:
        unpacker.add(name, data)
    for name, text in decode_all(unpacker.texts, encoding, notes).items():
        rows = max(text.count("\n"), text.count("\r"))
        unpacker.count(name, rows, rows + max(map(text.count, ",;\t|")))
        unpacker.grids.append(read_delimited(name, PurePosixPath(name).stem, text, notes))
    return unpacker.grids


class _Unpacker:
    def __init__(self, limits: Limits, notes: Notes) -> None:
        self.grids: list[Grid] = []
        self.texts: dict[str, bytes] = {}
        self._limits, self._notes = limits, notes
        self._files = self._bytes = self._rows = self._cells = 0

    def add(self, name: str, data: bytes, *, nested: bool = False) -> None:
        self._files += 1
        if self._files > MOST_FILES:
            raise TooLarge(f"there are more than {MOST_FILES} files; send only the tables of one instance")
        suffix = PurePosixPath(name).suffix.lower()
        if suffix not in SUFFIXES and not (suffix == "" and data):
            self._notes.warn(Spot(name), "this file is ignored; only workbooks, CSV and zip are read")
        elif data.startswith(_ZIP) and (suffix not in TEXT_SUFFIXES or data.startswith(b"PK\x03\x04")):
            self._add_archive(name, data, nested)
        elif data.startswith(_OLE):
            self._add_workbook(name, data, None)
        elif suffix in (".zip", ".xlsx", ".xlsm", ".xlsb", ".ods"):
            self._notes.fault(Spot(name), f"this is not a {suffix} file, whatever its name; save it again")
        elif name in self.texts:
            self._notes.fault(Spot(name), "two files have this name; send one of them")
        else:
            self.texts[name] = data

    def count(self, name: str, rows: int, cells: int) -> None:
        self._rows, self._cells = self._rows + rows, self._cells + cells
        where = "with " + name.replace("{", "{{").replace("}", "}}")
        self._limits.check("max_rows", self._rows, where + " there are {} rows")
        self._limits.check("max_values", self._cells, where + " there are {} cells, counted from A1 to the last value")

    def _add_archive(self, name: str, data: bytes, nested: bool) -> None:
        try:
            archive = ZipFile(io.BytesIO(data))
            # ZipFile reads no more of a member than it declares, and its checksum then fails.
            self._bytes += sum(member.file_size for member in archive.infolist())
            self._limits.check("max_unpacked_bytes", self._bytes, "the files unpack to {} bytes")
            parts = archive.NameToInfo
            if "xl/workbook.xml" in parts or "xl/workbook.bin" in parts or "content.xml" in parts:
                if archive.testzip():
                    raise BadZipFile("a checksum fails")
                self._add_workbook(name, data, Marks(archive) if "xl/workbook.xml" in parts else None)
            elif nested:
                self._notes.fault(Spot(name), "a zip inside a zip is not read; pack the files themselves")
            else:
                for member in archive.infolist():
                    if not member.is_dir() and not is_litter(path := member.filename.replace("\\", "/")):
                        self.add(path, archive.read(member), nested=True)
        except _DAMAGE as error:
            self._notes.fault(Spot(name), f"the file is damaged, cut short or has a password ({error}); save it again")

    def _add_workbook(self, name: str, data: bytes, marks: Marks | None) -> None:
        self.grids += read_workbook(name, data, marks, lambda *extent: self.count(name, *extent), self._notes)
