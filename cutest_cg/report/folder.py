"""Putting a report's files into a folder.

Only a file that a report wrote, and that nobody has edited since, is replaced or removed. Any other
stays where it is, and the report's own file takes another name.
"""

import io
import os
import re
import zipfile
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath

from cutest_cg.csv_files import REPEATS_FILE, RESULTS_FILE
from cutest_cg.manifest import Manifest, alternatives, digest, manifest_text
from cutest_cg.prose import listed
from cutest_cg.report import edit_detection
from cutest_cg.results import Results

ARCHIVE_FILE = "earlier_report.zip"

_SHOWN = (".png", ".pdf", ".csv")
_SHOWING = (".md", ".tex")


def is_among(path: Path, others: Iterable[Path]) -> bool:
    """Whether `path` is one of `others`, by whatever name or link."""
    with suppress(OSError):
        return any(other.exists() and path.samefile(other) for other in others)
    return False


def replace_report(
    out: Path,
    files: Mapping[str, bytes],
    results: Results,
    inputs: Sequence[Path],
    kept: Collection[str],
) -> list[str]:
    """Make `files`, named by paths such as tex/a.tex, the report in `out`. Returns notices.

    `inputs` are never touched. `kept` are files of the earlier report that stay part of this one.
    """
    manifest = Manifest.of(out)
    unedited = _unedited(out, manifest)
    ours = {name for name in unedited.keys() - kept if not is_among(out / name, inputs)}
    moved = _moved(out, files, ours, inputs)
    placed = {moved.get(name, name): _relinked(name, files[name], moved) for name in files}
    notices = _moved_notices(out, {name: moved[name] for name in files if name in moved})
    digests = {name: unedited[name] for name in unedited.keys() & kept}
    digests |= {name: digest(content) for name, content in placed.items()}
    if manifest.digests is None and (old := [n for n in ours if unedited[n] != digests.get(n)]):
        archive = _place(out, ARCHIVE_FILE, b"", (), inputs)
        placed = {archive: _zipped(out, sorted(old))} | placed
        notices.append(
            f"An earlier release wrote the report in {out}, and noted too little to rule out every "
            f"edit. The files now replaced are in {archive}, which can be deleted."
        )
    moved |= {name: place for name, place in manifest.moved.items() if place in kept}
    rows_file = moved.get(RESULTS_FILE, RESULTS_FILE)
    rows_digest = digests.get(rows_file) or digest((out / rows_file).read_bytes())
    placed[manifest.name] = manifest_text(results, rows_digest, digests, moved).encode()
    _swap(out, placed, ours - placed.keys())
    return notices


def _moved(
    out: Path, files: Mapping[str, bytes], ours: Collection[str], inputs: Sequence[Path]
) -> dict[str, str]:
    """The other name of each file whose own name is taken."""
    # Rows without repeats reserve that name too, or a user's repeats.csv would be read with them.
    wanted = ({REPEATS_FILE: b""} if RESULTS_FILE in files else {}) | dict(files)
    places = {name: _place(out, name, content, ours, inputs) for name, content in wanted.items()}
    return {name: place for name, place in places.items() if place != name}


def _unedited(out: Path, manifest: Manifest) -> dict[str, str]:
    """The digests of the last report's files that are still as it wrote them."""
    present = {
        name: digest(path.read_bytes())
        for name in manifest.files
        if (path := out / name).is_file() and not path.is_symlink() and name != manifest.name
    }
    if manifest.digests is None:
        return {name: present[name] for name in edit_detection.unedited(out, manifest, present)}
    return {name: found for name, found in present.items() if found == manifest.digests.get(name)}


def _place(
    out: Path, name: str, content: bytes, ours: Collection[str], inputs: Sequence[Path]
) -> str:
    def is_free(place: str) -> bool:
        path = out / place
        if place in ours or not os.path.lexists(path):
            return True
        if path.is_symlink() or not path.is_file() or is_among(path, inputs):
            return False
        # A command that was killed before it wrote its manifest leaves such files.
        return path.stat().st_size == len(content) > 0 and path.read_bytes() == content

    def can_be_folder(place: str) -> bool:
        return (out / place).is_dir() or not os.path.lexists(out / place)

    top, slash, inner = name.partition("/")
    if slash:
        name = f"{next(filter(can_be_folder, alternatives(top)))}/{inner}"
    return next(filter(is_free, alternatives(name)))


def _relinked(name: str, content: bytes, moved: Mapping[str, str]) -> bytes:
    """A document must show the report's own figure, and not the user's file of that name."""
    if name.endswith(_SHOWING):
        for old, new in moved.items():
            before, after = PurePosixPath(old), PurePosixPath(new)
            if before.suffix in _SHOWN:
                # LaTeX names a PDF without its suffix.
                suffix = re.escape(before.suffix) + "|" * (before.suffix == ".pdf")
                link = rf"(?<=[({{/]){re.escape(before.stem)}(?=({suffix})[)}}])"
                content = re.sub(link.encode(), after.stem.encode(), content)
    return content


def _moved_notices(out: Path, moved: Mapping[str, str]) -> list[str]:
    notice = (
        f"Kept in {out}, as no report wrote it or it was edited: {listed(moved)}. "
        f"The report has {listed(moved.values())} instead, until the kept file is removed."
    )
    return [notice] if moved else []


def _zipped(out: Path, names: Iterable[str]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", strict_timestamps=False) as archive:
        for name in names:
            archive.write(out / name, name)
    return buffer.getvalue()


def _swap(out: Path, files: Mapping[str, bytes], stale: Collection[str]) -> None:
    """Write `files` and remove `stale` ones. Nothing is replaced until all are on the disk.

    The last of `files` is the manifest, which must not change before the others have.
    """
    staged = {
        out / name: (out / name).with_name(f".{PurePosixPath(name).name}.{os.getpid()}.part")
        for name in files
    }
    try:
        for part, content in zip(staged.values(), files.values(), strict=True):
            part.parent.mkdir(parents=True, exist_ok=True)
            part.write_bytes(content)
        *others, manifest = staged
        for path in others:
            staged[path].replace(path)
        for name in stale:
            (out / name).unlink(missing_ok=True)
        staged[manifest].replace(manifest)
    finally:
        for part in staged.values():
            with suppress(OSError):
                part.unlink()
        for folder in {(out / name).parent for name in (*stale, *files)} - {out}:
            with suppress(OSError):
                folder.rmdir()  # Only if it is empty.
