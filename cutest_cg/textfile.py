"""Read a user's text file, however their editor or spreadsheet saved it."""

import codecs
import re
import warnings
from pathlib import Path

from cutest_cg.errors import UserError

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
# Text copied from a terminal or a Markdown page: colour codes and code fences.
_DECORATION = re.compile(r"\x1b\[[\d;]*m|^```\w*[ \t]*$", re.MULTILINE)


def read_text(path: Path, limit_bytes: int) -> str:
    """The file's text, with "\\n" for every line ending and without byte-order marks."""
    return decoded(read_bytes(path, limit_bytes), path)


def decoded(data: bytes, path: Path) -> str:
    """A file that is not Unicode is read as Windows-1252, with a warning."""
    if data.startswith(_WORKBOOK_SIGNATURES):
        raise UserError(f"{path} is a workbook or an archive. Save it as CSV or plain text.")
    marked = (name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark))
    encoding = next(marked, None) or _guess_wide_encoding(data[:4096])
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise UserError(
                f"{path} is not a text file, or is damaged: it starts as {encoding.upper()}, "
                f"but byte {error.start + 1} does not fit."
            ) from None
        text = data.decode("cp1252", errors="replace")
        _refuse_binary(path, text)
        line = data.count(b"\n", 0, error.start) + 1
        warnings.warn(
            f"{path}, line {line}: not UTF-8, so the file is read as Windows-1252. "
            "If its letters come out wrong, save it as UTF-8.",
            stacklevel=2,
        )
    else:
        _refuse_binary(path, text)
    # Joined files have marks in the middle, and DOS programs end theirs with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return _DECORATION.sub("", text) if "\x1b" in text or "```" in text else text


def read_bytes(path: Path, limit_bytes: int) -> bytes:
    try:
        if path.is_dir():
            raise UserError(f"{path} is a folder, not a file.")
        if path.stat().st_size <= limit_bytes:
            with path.open("rb") as file:
                data = file.read(limit_bytes + 1)  # A pipe does not know its size.
            if len(data) <= limit_bytes:
                return data
    except FileNotFoundError:
        raise UserError(f"There is no file {path}.") from None
    except OSError as error:
        raise UserError(f"Cannot read {path}: {error.strerror}.") from None
    raise UserError(f"{path} is too large: the limit is {limit_bytes:,} bytes.")


def _guess_wide_encoding(sample: bytes) -> str | None:
    """UTF-16 or UTF-32, if the pattern of zero bytes shows it."""
    zeros = [sample[offset::4].count(0) / max(1, len(sample[offset::4])) for offset in range(4)]
    if min(zeros[2:]) > 0.9 and zeros[0] < 0.5:
        return "utf-32-le"
    if min(zeros[:2]) > 0.9 and zeros[3] < 0.5:
        return "utf-32-be"
    even, odd = (zeros[0] + zeros[2]) / 2, (zeros[1] + zeros[3]) / 2
    if max(even, odd) > 0.2 and min(even, odd) < 0.05:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _refuse_binary(path: Path, text: str) -> None:
    if found := _CONTROL_CHARACTER.search(text):
        line = text.count("\n", 0, found.start()) + 1
        raise UserError(f"{path} is not a text file: line {line} holds binary data.")
