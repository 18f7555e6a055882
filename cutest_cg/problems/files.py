"""SIF files, as users name them and as editors save them."""

import codecs
import hashlib
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from cutest_cg.paths import expand_home
from cutest_cg.textfile import decoded, read_bytes

COLLECTION_VARIABLE = "MASTSIF"
_MAX_BYTES = 200_000_000  # Above the reader's limit, since CUTEst takes larger files.
SUFFIX = re.compile(r"""(?i)(?<=\S)\.sif(?=$|[\s,;:|"')\]”\u2019])""")
_WORD_START = re.compile(r"""(?<![^\s,;:|"'(\[“\u2018])[^\s,;:|"'“\u2018]""")
_LAST_WORD = re.compile(r"""(\b[A-Za-z]:(?=[/\\]))?[^\s,;:|"'(\[“\u2018]+$""")


@dataclass(frozen=True)
class SifText:
    """A file with its content, so that a worker on another machine needs no copy of it."""

    name: str
    path: str
    content: bytes = field(repr=False)

    @property
    def stem(self) -> str:
        """The name without its suffix, in characters that a problem's name may have."""
        return re.sub(r"^\W|[^\w.+-]+", "_", self.name[: -len(".SIF")])

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.content).hexdigest()


def read_sif_text(path: Path) -> SifText:
    """With Unix line ends and no byte-order mark, so a clone on Windows has the same digests."""
    content = read_bytes(path, _MAX_BYTES)
    if content.startswith(codecs.BOM_UTF8) or b"\0" in content:
        content = decoded(content, path).encode()
    if b"\r" in content:
        content = re.sub(rb"\r*\n|\r", b"\n", content)
    return SifText(path.name, str(path.absolute()), content.rstrip(b"\x1a"))


def own_file(typed: str, folder: Path) -> Path | None:
    """The file at a path, which is relative to `folder` or else to the working folder."""
    path = expand_home(Path(typed))
    return next(filter(os.path.isfile, (folder / path, path)), None)


def is_in_collection(path: Path) -> bool:
    with suppress(OSError, KeyError):
        return path.parent.samefile(expand_home(Path(os.environ[COLLECTION_VARIABLE])))
    return False


def split_at_paths(text: str, folder: Path) -> Iterator[tuple[str, str]]:
    """Each path of a SIF file with the text before it, and then the rest with an empty path.

    A path may hold separators, so it is the longest that names a file, or else one word.
    """
    while suffix := SUFFIX.search(text):
        head, text = text[: suffix.end()], text[suffix.end() :]
        starts = (word.start() for word in _WORD_START.finditer(head))
        start = next((start for start in starts if own_file(head[start:], folder)), None)
        if start is None:
            last_word = _LAST_WORD.search(head)
            assert last_word is not None
            start = last_word.start()
        yield head[:start], head[start:]
    yield text, ""
