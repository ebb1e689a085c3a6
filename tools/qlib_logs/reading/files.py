"""From a path to bytes, within the size limit, and from bytes to UTF-8."""

import codecs
import gzip
import io
import zipfile
import zlib
from pathlib import Path

#: The largest log that is read, after unpacking.
MAX_BYTES = 500_000_000
#: The most rows that are read.
MAX_ROWS = 2_000_000

#: Tried in turn on text that is not Unicode. Only the header's accents depend on the choice.
CODE_PAGES = ("cp1252", "cp1250", "mac_roman", "cp850")

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook",
    b"%PDF": "a PDF",
    b"PAR1": "a Parquet file",
    b"BZh9": "compressed with bzip2",
    b"\xfd7zXZ": "compressed with xz",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard",
}
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, NotImplementedError, OSError)


def load(path: Path) -> bytes:
    """Return the contents of a file, out of any gzip or one-file zip wrapping."""
    try:
        if not path.is_file():
            what = "is not a file" if path.exists() else "does not exist"
            raise ValueError(f"the log {str(path)!r} {what}")
        _check_size(path.stat().st_size)
        data = path.read_bytes()
    except OSError as error:
        raise ValueError(f"the log {str(path)!r} cannot be read: {error.strerror}") from None
    try:
        if data.startswith(b"\x1f\x8b"):
            data = _gunzip(data)
        if data.startswith(b"PK\x03\x04"):
            data = _unzip(data)
    except ZIP_ERRORS:
        raise ValueError("the log is compressed, but damaged, cut short or encrypted") from None
    for mark, what in _OTHER_FORMATS.items():
        if data.startswith(mark):
            raise ValueError(f"the log is {what}; save it as CSV or .xlsx")
    return data


def check_rows(rows: int) -> None:
    """Refuse a log of too many rows."""
    if rows > MAX_ROWS:
        raise ValueError(f"the log has more than {MAX_ROWS:,} rows; export a shorter period")


def to_utf8(data: bytes, encoding: str | None) -> tuple[bytes, str | None]:
    """Return the text in UTF-8 and the name of its encoding, or the same bytes and None."""
    head = data[:4000]
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if marked is None and encoding is None and head.count(0) > len(head) / 4:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if name := marked or encoding:
        try:
            text = data.decode(name, errors="replace" if marked == "utf-8-sig" else "strict")
        except UnicodeError:
            raise ValueError(
                f"the log is not {name} text; if it is text at all, set encoding, as "
                "encoding='cp1252', or export it again"
            ) from None
        return text.lstrip("\ufeff").encode(errors="replace"), name.removesuffix("-sig")
    if head.rstrip(b"\0").count(0) > len(head) / 20:
        raise ValueError("the log is not text; give a CSV, TSV, .xlsx or JSON file")
    try:
        if not data.isascii():
            data.decode()
    except UnicodeDecodeError:
        return data, None
    return data, "utf-8"


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise ValueError(
            f"the log holds more than the limit of {MAX_BYTES / 1e6:,.0f} MB once unpacked; "
            "export a shorter period or fewer columns"
        )


def _gunzip(data: bytes) -> bytes:
    # The trailer gives the size at once, but only of the last member and modulo 2³², and in a file
    # that is cut short it is noise. So it is believed only if the file could expand that far.
    declared = int.from_bytes(data[-4:], "little")
    if declared <= 1032 * len(data) and len(data) > MAX_BYTES / 1032:
        try:
            _check_size(declared)
        except ValueError as error:
            raise ValueError(f"{error} (or else the gzip file is cut short)") from None
    unpacked = io.BytesIO()
    with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
        while block := stream.read(1 << 22):
            unpacked.write(block)
            _check_size(unpacked.tell())
    return unpacked.getvalue()


def _unzip(data: bytes, *, outermost: bool = True) -> bytes:
    """Return a workbook as it is, or else the one file in the archive."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        _check_size(sum(member.file_size for member in archive.infolist()))
        if "xl/workbook.xml" in archive.namelist():
            return data
        members = [
            member
            for member in archive.infolist()
            if not member.is_dir() and not member.filename.startswith("__MACOSX/")
        ]
        if len(members) != 1 or not outermost:
            raise ValueError(
                "the log is an archive of several files, or a spreadsheet that is not .xlsx; "
                "give one CSV, TSV, .xlsx or JSON file"
            )
        with archive.open(members[0]) as stream:
            inner = stream.read(members[0].file_size)  # no more than it declares
    return _unzip(inner, outermost=False) if inner.startswith(b"PK\x03\x04") else inner
