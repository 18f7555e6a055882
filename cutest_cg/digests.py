"""Short hashes, which name cached code and stored runs."""

import hashlib
from collections.abc import Iterable
from pathlib import Path


def digest(*values: object) -> str:
    """Of values whose `repr` tells them apart, and is the same in every process."""
    return hashlib.sha256(repr(values).encode()).hexdigest()[:16]


def bytes_digest(chunks: Iterable[bytes]) -> str:
    whole = hashlib.sha256()
    for chunk in chunks:
        whole.update(hashlib.sha256(chunk).digest())
    return whole.hexdigest()[:16]


def code_digest(*places: Path) -> str:
    """Of Python files and folders of them, whatever the system's line ends and order of names."""
    files = (file for place in places for file in [*place.rglob("*.py")] or [place])
    return digest(*sorted(digest(file.read_text(encoding="utf-8")) for file in files))
