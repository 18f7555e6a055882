"""Write to a run folder so that a kill at any moment loses no finished run."""

import itertools
import os
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from io import FileIO
from pathlib import Path

from filelock import FileLock, Timeout

from cutest_cg.errors import UserError
from cutest_cg.store import layout
from cutest_cg.store.codec import encode
from cutest_cg.store.reading import read_records, valid_records
from cutest_cg.store.schema import Plan, RunKey, RunRecord

_LOCK_FILE = "lock"
_SYNC_SECONDS = 1.0


class StoreWriter:
    """The one writer of a run folder. Get it from `open_store`."""

    def __init__(self, store: Path, log: FileIO, set_aside: Path | None) -> None:
        self.set_aside = set_aside
        """Where the earlier runs went, if the store was opened afresh."""
        self.previous_plan: Path | None = None
        """The plan of the command before, once another has taken its place."""
        self.records: dict[RunKey, RunRecord] = {}
        """Those that hold under the saved plan, whether it asks for them or not."""
        self._store = store
        self._log = log
        self._synced = time.monotonic()
        self._is_synced = True

    def save_plan(self, plan: Plan) -> None:
        """Make `plan` the one that reports show. Earlier plans stay."""
        text = encode(plan, indent=1)
        self.records = valid_records(read_records(self._store), plan)
        with _explaining_failure(self._store.parent):
            number = layout.last_plan_number(self._store)
            if number == 0 or layout.plan_file(self._store, number).read_bytes() != text:
                _write_whole(layout.plan_file(self._store, number + 1), text)
                self.previous_plan = layout.plan_file(self._store, number) if number else None

    def append(self, record: RunRecord) -> None:
        """On return the record survives a kill. After the next `sync` it survives a power cut."""
        if self.records.get(record.key) == record:
            return
        self.records[record.key] = record
        text = encode(record)
        self._is_synced = False
        with _explaining_failure(self._store.parent):
            while text:
                text = text[self._log.write(text) :]

    def sync(self, *, now: bool = False) -> None:
        """Flush to the disk, at most once a second unless `now`."""
        if not self._is_synced and (now or time.monotonic() - self._synced >= _SYNC_SECONDS):
            with _explaining_failure(self._store.parent):
                os.fsync(self._log.fileno())
            self._synced, self._is_synced = time.monotonic(), True


@contextmanager
def open_store(folder: Path, *, fresh: bool = False) -> Iterator[StoreWriter]:
    """Lock `folder` and open its store, which is made if need be."""
    store = folder / layout.STORE
    with ExitStack() as stack:
        with _explaining_failure(folder):
            store.mkdir(parents=True, exist_ok=True)
            try:
                stack.enter_context(FileLock(store / _LOCK_FILE, timeout=0))
            except Timeout:
                raise UserError(
                    f"Another command is running in {folder}. "
                    "Wait for it to end, or choose another folder with --out."
                ) from None
            set_aside = _set_aside(store) if fresh else None
            if layout.is_run_folder(folder):
                layout.check_version(store)
            else:
                _write_whole(
                    store / layout.FORMAT_FILE, encode(layout.Format(layout.FORMAT_VERSION))
                )
            log = stack.enter_context(FileIO(store / layout.RECORDS_FILE, "a+"))
            _end_torn_line(log)
        writer = StoreWriter(store, log, set_aside)
        try:
            yield writer
        finally:
            with suppress(UserError):
                writer.sync(now=True)


@contextmanager
def _explaining_failure(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        remedy = "Choose another folder with --out."
        if os.path.isfile(folder / layout.STORE / layout.RECORDS_FILE):  # noqa: PTH113 (no raise)
            remedy = "The finished runs are kept. Once this is mended, the same command goes on."
        raise UserError(f"Cannot write to {folder}: {error.strerror or error}. {remedy}") from error


def _write_whole(file: Path, text: bytes) -> None:
    partial = file.with_suffix(".partial")
    with partial.open("wb") as stream:
        stream.write(text)
        stream.flush()
        os.fsync(stream.fileno())
    partial.replace(file)


def _end_torn_line(log: FileIO) -> None:
    if log.seek(0, os.SEEK_END) > 0:
        log.seek(-1, os.SEEK_END)
        if log.read(1) != b"\n":
            log.write(b"\n")


def _set_aside(store: Path) -> Path | None:
    """Move the store's content into a new run folder inside the old one."""
    # The format file goes last, so that records left behind by a kill keep their version.
    files = sorted(
        (file for file in store.iterdir() if file.name != _LOCK_FILE),
        key=lambda file: file.name == layout.FORMAT_FILE,
    )
    if not files:
        return None
    candidates = (store.parent / f"set-aside-{number}" for number in itertools.count(1))
    target = next(folder for folder in candidates if not folder.exists())
    (target / layout.STORE).mkdir(parents=True)
    for file in files:
        file.rename(target / layout.STORE / file.name)
    return target
