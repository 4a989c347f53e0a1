"""Text files in whatever encoding an editor or a spreadsheet saved them."""

from __future__ import annotations

import codecs
import os
import re
import warnings

from fem.errors import AnalysisWarning, InputError

MAX_BYTES = 20_000_000
# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_DOCUMENTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF-", b"{\\rtf")
_STRAY = re.compile(r"[\udc80-\udcff]")  # how "surrogateescape" keeps a byte that is not UTF-8
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")


def read_text(path: str | os.PathLike[str]) -> str:
    """The text of a file, with no byte-order mark and with "\\n" for every line end.

    What is not Unicode is read as Windows-1252. Code pages agree on digits, signs and unaccented letters, so a wrong
    guess can garble a title or a name but cannot change a number.
    """
    file = str(path)
    try:
        with open(path, "rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError("", f"the file cannot be read ({error.strerror})", "check the path", file) from None
    if len(data) > MAX_BYTES:
        cause = f"the file is larger than the limit of {MAX_BYTES // 10**6} MB"
        raise InputError("", cause, "check that it is the right file, or thin it out", file)
    if data.startswith(_DOCUMENTS):
        cause = "the file is a workbook, a document or an archive, not text"
        raise InputError("", cause, "save it as plain text, or as CSV from a spreadsheet", file)
    text = _decode(data, file).rstrip("\x00\x1a")  # loggers pad with zeros, and DOS ends with Ctrl-Z
    if _CONTROL.search(text):
        raise InputError("", "the file is binary, not text", "check the path, or save it as UTF-8 text", file)
    return re.sub(r"\r+\n|\r", "\n", text.replace("\ufeff", ""))  # joined files have marks in the middle


def _decode(data: bytes, file: str) -> str:
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None) or _wide_encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding is None:
            return _legacy(data, file)
        line = data[: error.start].decode(encoding).count("\n") + 1
        cause = f"the file starts as {encoding.upper()} text but is binary or damaged here"
        raise InputError(f"line {line}", cause, "save it again as UTF-8", file) from None


def _legacy(data: bytes, file: str) -> str:
    """UTF-8 with a few stray bytes, or else Windows-1252."""
    text = data.decode("utf-8", errors="surrogateescape")
    strays = _STRAY.findall(text)
    if sum(not letter.isascii() for letter in text) > 2 * len(strays):
        return _STRAY.sub(lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", errors="replace"), text)
    if foreign := re.search(rb"[\x80-\xff]{4}", data):  # no Western word has four accented letters in a row
        line = data.count(b"\n", 0, foreign.start()) + 1
        cause = f"{file} is not UTF-8 or Windows-1252, so words such as those on line {line} are garbled"
        warnings.warn(f"{cause}. Its numbers are read correctly. Save it as UTF-8.", AnalysisWarning, stacklevel=2)
    return data.decode("cp1252", errors="replace")


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark, known by where the zero bytes of its ASCII characters fall."""
    head = data.rstrip(b"\x00")[:65536]
    zeros = [head[place::4].count(0) / max(len(head[place::4]), 1) for place in range(4)]
    if min(zeros[1:3]) > 0.3:
        return "utf-32-le" if zeros[3] > zeros[0] else "utf-32-be"
    if min(zeros[1::2]) > 0.3:
        return "utf-16-le"
    return "utf-16-be" if min(zeros[0::2]) > 0.3 else None
