"""The text of CSV, TSV and XLSX files, alone, zipped or in a folder."""

from __future__ import annotations

import codecs
import csv
import datetime
import gzip
import io
import locale
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any, NamedTuple, TextIO

from ..core.dependencies import require
from ..core.errors import SoilingError, listed
from ..core.feedback import Feedback
from ..core.messages import Message, Remedy

SEPARATORS = ",;\t|"
NUL = "␀"  # stands for the NUL bytes that a power cut leaves in a logger's file
_TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".zip", ".epw", ".dat")
_GZIP, _ZIP, _OLD_EXCEL = b"\x1f\x8b", b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, RuntimeError)
_PADDING = re.compile(r'(?m)(^|\b[^\W\d]\w*(?=\0+(?:[,;|\t"]|$)))\0+')
_SAMPLE_BYTES = 4_000_000
OnError = Callable[[SoilingError], None]


class Document(NamedTuple):
    """A file, or a member of a ZIP."""

    name: str
    open: Callable[[], IO[bytes]]

    @classmethod
    def of(cls, name: str, data: bytes) -> Document:
        """A document that is held in memory."""
        return cls(name, partial(io.BytesIO, data))

    def start(self, size: int = -1) -> bytes:
        """Its first bytes, or all of them."""
        with self.open() as stream:
            return stream.read(size)


class Sheet(NamedTuple):
    """One way to read a document as delimited text: a worksheet, or the file with one separator."""

    document: Document
    separator: str
    encoding: str = "utf-8"
    title: str | None = None
    remedy: str = "save the file as UTF-8"  # for a wrong encoding

    @contextmanager
    def open(self) -> Iterator[TextIO]:
        """The text, with each kind of line end as a newline."""
        try:
            with self.document.open() as stream:
                yield io.TextIOWrapper(stream, self.encoding)
        except UnicodeError as error:
            raise self.not_text(error) from error

    def not_text(self, reason: object) -> SoilingError:
        """The error for a file in another encoding."""
        return SoilingError(
            f"{self.document.name} cannot be read as {self.encoding} text ({reason})."
            + Remedy("If it is a table, {}.", self.remedy)
        )

    def rows(self, lines: Iterable[str]) -> Iterator[list[str]]:
        """Some lines as trimmed cells, for looking at the few rows that frame a table."""
        reader = csv.reader(map(tidy, lines), delimiter=self.separator, skipinitialspace=True)
        try:
            yield from ([cell.strip() for cell in row] for row in reader)
        except csv.Error as error:
            raise SoilingError(
                f"{self.document.name} is not readable as CSV ({error}). Look for a quotation "
                "mark that is not closed."
            ) from error


def _raise(error: SoilingError) -> None:
    raise error


def documents(path: str | Path, on_error: OnError = _raise) -> Iterator[Document]:
    """The tables in a file, a ZIP, or a folder of either.

    ``on_error`` is told of each file that cannot be opened. By default that is an error.
    """
    path = Path(path)
    files = [path]
    if path.is_dir():
        files = [file for file in sorted(path.rglob("*")) if _is_table(file.name)]
    if not files:
        raise SoilingError(f"The folder {path} has no CSV, XLSX or ZIP file. Choose another.")
    for file in files:
        yield from _unpacked(Document(file.name, partial(_opened, file)), on_error)


def sheets(
    document: Document, encoding: str | None, feedback: Feedback, settable: bool = True
) -> list[Sheet]:
    """The ways to read a document. ``settable`` says whether the algorithm has ENCODING."""
    start = document.start(1000)
    if not start.strip():
        raise SoilingError(f"{document.name} is empty. Export or download it again.")
    if start.startswith(_OLD_EXCEL):
        raise SoilingError(
            f"{document.name} is an old or protected Excel file. Save it as plain XLSX or CSV."
        )
    if start.startswith(_ZIP):
        return list(_worksheets(document))
    if encoding:
        try:
            "".encode(encoding)
        except LookupError:
            raise SoilingError(
                Message("{ENCODING} '{}' is unknown. Give one like cp1250.", encoding)
            ) from None
    remedy = "save the file as UTF-8"
    if settable:
        remedy = Message("set {ENCODING} or ") + remedy
    if not encoding or start.startswith((codecs.BOM_UTF8, codecs.BOM_LE, codecs.BOM_BE)):
        encoding = _encoding_of(document, remedy, feedback)
    return [Sheet(document, separator, encoding, None, remedy) for separator in SEPARATORS]


def tidy(text: str) -> str:
    """Text without invisible marks, and with its accents in one form.

    NUL bytes before a row or after a name are padding. Elsewhere they may have overwritten digits,
    so they stay in sight, and their cell is no number.
    """
    if "\0" in text:
        text = re.sub("\0+", NUL, _PADDING.sub(r"\1", text))
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", text).replace("\xa0", " ").replace("\ufeff", "")


def as_text(rows: Iterable[list[str]], separator: str) -> str:
    """Rows as delimited text."""
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator="\n").writerows(rows)
    return text.getvalue()


def _encoding_of(document: Document, remedy: str, feedback: Feedback) -> str:
    """Unicode, Western European or the computer's own code page. Others are easily confused."""
    allowed = ["utf_8", "utf_16", "utf_32", "cp1252", locale.getpreferredencoding(False)]
    matches = require("charset_normalizer").from_bytes(
        _first_beyond_ascii(document),
        cp_isolation=allowed,
        threshold=100,  # a table of numbers is never too messy to be text
        preemptive_behaviour=False,
    )
    # They come best first. Valid Unicode is no accident, however little it looks like prose.
    best = min(matches, key=lambda match: not match.encoding.startswith("utf"), default=None)
    if best is None:
        raise SoilingError(
            f"{document.name} is not text in UTF-8, UTF-16 or cp1252."
            + Remedy("If it is a table, {}.", remedy)
        )
    if not best.encoding.startswith("utf"):
        example = re.search(r"[\w ]{0,12}[^\x00-\x7f]+[\w ]{0,12}", str(best))
        feedback.warn(
            f"{document.name} is not UTF-8, and is read as {best.encoding}: "
            f"'{example and example[0].strip()}'." + Remedy("If that looks wrong, {}.", remedy)
        )
    return best.encoding


def _first_beyond_ascii(document: Document) -> bytes:
    """The first stretch of a file that can show its encoding. It ends with a whole character."""
    with document.open() as stream:
        while (sample := stream.read(_SAMPLE_BYTES)) and sample.isascii():
            continue
        while not sample[-1:].isascii() and (more := stream.read(4)):
            sample += more
    return sample


def _is_table(name: str) -> bool:
    # A second download of a.csv.gz may be saved as "a.csv (1).gz" or "a.csv.gz.1".
    unpacked = re.sub(r"( ?\(\d+\))?\.gz(\.\d+)?$", "", name.lower())
    return unpacked.endswith(_TABLE_ENDINGS) and not name.startswith((".", "~$"))


def _opened(file: Path) -> IO[bytes]:
    try:
        return file.open("rb")
    except OSError as error:
        raise SoilingError(f"Cannot open {file} ({error.strerror}). Check the path.") from error


def _unpacked(document: Document, on_error: OnError) -> Iterator[Document]:
    """The file itself, or the tables that are packed in it."""
    try:
        if document.start(len(_GZIP)) == _GZIP:
            document = Document.of(document.name, gzip.decompress(document.start()))
        if document.start(len(_ZIP)) == _ZIP:
            yield from _members(document, on_error)
        else:
            yield document
    except _DAMAGE as error:
        on_error(_damaged(document.name, error))
    except SoilingError as error:
        on_error(error)


def _damaged(name: str, error: Exception) -> SoilingError:
    return SoilingError(f"{name} is damaged ({error}). Download it again.")


def _members(document: Document, on_error: OnError) -> Iterator[Document]:
    with document.open() as stream, zipfile.ZipFile(stream) as archive:
        members = sorted(archive.namelist())
        if "[Content_Types].xml" in members:  # a workbook
            yield document
            return
        tables = [name for name in members if _is_table(name.rpartition("/")[2])]
        if not tables:
            raise SoilingError(
                f"{document.name} holds no CSV or XLSX file, only {listed(members)}. "
                "Save the table as one of those."
            )
        for name in tables:
            try:
                yield from _unpacked(Document.of(name, archive.read(name)), on_error)
            except _DAMAGE as error:
                on_error(_damaged(name, error))


def _worksheets(document: Document) -> Iterator[Sheet]:
    openpyxl = require("openpyxl")
    try:
        book = openpyxl.load_workbook(io.BytesIO(document.start()), read_only=True, data_only=True)
    except Exception as error:  # openpyxl raises many kinds
        raise SoilingError(
            f"{document.name} is not a readable XLSX ({error}). Save it again."
        ) from error
    with closing(book):
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs state a wrong size
            text = as_text(([_cell_text(cell) for cell in row] for row in sheet.iter_rows()), ",")
            yield Sheet(Document.of(document.name, text.encode()), ",", title=sheet.title)


def _cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime.datetime):
        return (
            (value + datetime.timedelta(seconds=0.5))
            .isoformat(" ", "seconds")
            .removesuffix(" 00:00:00")
        )
    if isinstance(value, (int, float)) and not isinstance(value, bool):
        # As the user sees it: a cell that shows 96% holds 0.96.
        percent = "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or "")
        text = f"{value * 100 if percent else value:.15g}"
        return text + "0" * bool(re.search(r"\.\d{3}$", text)) + "%" * percent  # never 1.234
    return "" if value is None else str(value)
