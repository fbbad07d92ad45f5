"""The journal's file. Its state is JSON under keys, and its history is dropped as it grows old."""

import json
import sqlite3
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from ..errors import InputError, JournalError

APPLICATION, FORMAT = 0x45554350, 1  # SQLite's application_id, which reads EUCP, and user_version
LARGEST, LARGEST_IN_MEMORY = 256 << 20, 32 << 20  # bytes
FULL = 0.9  # of that, from which history is dropped
DROPPED = 16  # rows at a time
LARGEST_LOG = 8 << 20  # bytes that the write-ahead log is cut back to
SITE = "site"
TABLES = {
    "state": "key TEXT PRIMARY KEY, value TEXT NOT NULL, checksum INTEGER NOT NULL",
    "frames": "time REAL PRIMARY KEY, frame BLOB NOT NULL",
    "events": "time REAL NOT NULL, is_warning INTEGER NOT NULL, text TEXT NOT NULL",
    "minutes": "time REAL PRIMARY KEY, statistics TEXT NOT NULL",
}
AFRESH = "to start afresh, move it away with any file beside it that ends in -wal"

Event = tuple[float, bool, str]  # a row of `events`


class Database:
    """Of one process, until `close`. Without a path it is in memory. `site` tells sites apart.

    Raises InputError for a file that will not do, and leaves that as it is. Later, a method that
    cannot read or write raises JournalError, and has changed nothing.
    """

    def __init__(self, path: Path | None, site: str, largest: int = 0) -> None:
        self.path, self._site = path, site
        try:
            if path and path.exists():
                self._inspect(path)
            elif path:
                path.parent.mkdir(parents=True, exist_ok=True)
            self._sqlite = sqlite3.connect(path or ":memory:", timeout=0, isolation_level=None)
            try:
                self.state = self._lock(largest or (LARGEST if path else LARGEST_IN_MEMORY))
            except BaseException:
                self._sqlite.close()
                raise
        except (sqlite3.Error, OSError) as error:
            raise self._refusal(error) from None

    def write(self, changes: Mapping[str, Any], is_durable: bool) -> None:
        """None deletes a key. All of it outlasts the process, and a power cut if `is_durable`."""
        with self._transaction(is_durable) as sqlite:
            for key, value in changes.items():
                if value is None:
                    sqlite.execute("DELETE FROM state WHERE key = ?", [key])
                else:
                    sqlite.execute("REPLACE INTO state VALUES (?, ?, ?)", _row(key, value))

    @property
    def is_behind(self) -> bool:
        """Whether a write has failed. An empty file tells that, as it needs no room."""
        return bool(self.path and Path(f"{self.path}-behind").exists())

    def mark_behind(self, is_behind: bool) -> None:
        with suppress(OSError):
            (Path.touch if is_behind else Path.unlink)(Path(f"{self.path}-behind"))

    def add_history(
        self, time: float, frame: bytes, events: Sequence[Event], minute: tuple[float, str]
    ) -> None:
        rows = [(*event[:2], event[2].encode(errors="replace").decode()) for event in events]
        with self._transaction(is_durable=False) as sqlite:
            self._make_room()
            sqlite.execute("REPLACE INTO frames VALUES (?, ?)", [time, frame])
            sqlite.executemany("INSERT INTO events VALUES (?, ?, ?)", rows)
            sqlite.execute("REPLACE INTO minutes VALUES (?, ?)", minute)

    def frame_at(self, time: float) -> bytes | None:
        """The last before then, or else the first."""
        before = "SELECT frame FROM frames WHERE time <= ? ORDER BY time DESC LIMIT 1"
        rows = self._read(before, time) or self._read(
            "SELECT frame FROM frames ORDER BY time LIMIT 1"
        )
        return bytes(rows[0][0]) if rows else None

    def earliest(self) -> float | None:
        """The time of the first frame."""
        return self._read("SELECT min(time) FROM frames")[0][0]  # type: ignore[no-any-return]

    def events(self, until: float, count: int) -> list[Event]:
        """The latest first."""
        query = "SELECT * FROM events WHERE time <= ? ORDER BY time DESC, rowid DESC LIMIT ?"
        return self._read(query, until, count)

    def minutes(self, since: float) -> list[tuple[float, str]]:
        return self._read("SELECT * FROM minutes WHERE time >= ? ORDER BY time", since)

    def close(self) -> None:
        self._sqlite.close()

    def _inspect(self, path: Path) -> None:
        """Read-only, as a writer would fold the write-ahead log into the file as it closes."""
        log = path.resolve().with_name(f"{path.resolve().name}-wal")
        if log.exists() and log.stat().st_size and not path.stat().st_size:
            raise sqlite3.DatabaseError("it is empty, and its write-ahead log is not")
        uri = f"{path.resolve().as_uri()}?{'mode=ro' if log.exists() else 'immutable=1'}"
        with closing(sqlite3.connect(uri, timeout=0, uri=True)) as sqlite:
            self._state_in(sqlite)
            if (verdict := sqlite.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
                raise sqlite3.DatabaseError(verdict.splitlines()[-1])

    def _lock(self, largest: int) -> dict[str, Any]:
        """Returns the state. A new file is given its tables."""
        sqlite = self._sqlite
        sqlite.execute("PRAGMA locking_mode = EXCLUSIVE")
        sqlite.execute("PRAGMA journal_mode = WAL")
        sqlite.execute(f"PRAGMA journal_size_limit = {LARGEST_LOG}")
        self._pages = largest // self._pragma("page_size")
        sqlite.execute(f"PRAGMA max_page_count = {self._pages}")
        with sqlite:
            sqlite.execute("BEGIN EXCLUSIVE")
            if state := self._state_in(sqlite):
                return state
            for table, columns in TABLES.items():
                sqlite.execute(f"CREATE TABLE {table} ({columns})")
            sqlite.execute("CREATE INDEX events_by_time ON events (time)")
            sqlite.execute(f"PRAGMA application_id = {APPLICATION}")
            sqlite.execute(f"PRAGMA user_version = {FORMAT}")
            sqlite.execute("INSERT INTO state VALUES (?, ?, ?)", _row(SITE, self._site))
        return {SITE: self._site}

    def _state_in(self, sqlite: sqlite3.Connection) -> dict[str, Any]:
        """Empty for a new file."""
        query = "SELECT * FROM pragma_application_id, pragma_user_version"
        application, version = sqlite.execute(query).fetchone()
        tables = {name for (name,) in sqlite.execute("SELECT name FROM sqlite_master")}
        if not (application or tables):
            return {}
        if application != APPLICATION:
            raise InputError(f"{self.path} is another program's database: name another journal")
        if version != FORMAT:
            fault = f"has format {version}, and this release reads format {FORMAT}"
            raise InputError(f"the journal {self.path} {fault}: upgrade, or {AFRESH}")
        rows = sqlite.execute("SELECT CAST(key AS BLOB), CAST(value AS BLOB), checksum FROM state")
        state = {}
        for key, value, checksum in rows:
            if zlib.crc32((key or b"") + (value or b"")) != checksum:
                raise sqlite3.DatabaseError("an entry does not match its checksum")
            state[key.decode()] = json.loads(value)
        if SITE not in state or not tables >= TABLES.keys():
            raise sqlite3.DatabaseError("a part is missing")
        if state[SITE] != self._site:
            fault = "is that of another site, or of this one before a change"
            raise InputError(f"the journal {self.path} {fault}: name another journal, or {AFRESH}")
        return state

    def _refusal(self, error: Exception) -> InputError:
        if "locked" in str(error):
            fault = "is in use by another process: end that, or name another journal"
        elif isinstance(error, OSError) or any(map(str(error).__contains__, _OUT_OF_REACH)):
            fault = (
                f"cannot be opened ({error}): free some space, or name a file that may be written"
            )
        else:
            fault = f"is damaged ({error}): put a copy in its place, or {AFRESH}"
        return InputError(f"the journal {self.path} {fault}")

    @contextmanager
    def _transaction(self, is_durable: bool) -> Iterator[sqlite3.Connection]:
        try:
            self._sqlite.execute(f"PRAGMA synchronous = {'FULL' if is_durable else 'NORMAL'}")
            with self._sqlite:
                self._sqlite.execute("BEGIN")
                yield self._sqlite
        except sqlite3.Error as error:
            raise JournalError(f"the journal cannot be written ({error})") from None

    def _read(self, query: str, *values: object) -> list[Any]:
        try:
            return self._sqlite.execute(query, values).fetchall()
        except sqlite3.Error as error:
            raise JournalError(f"the journal cannot be read ({error})") from None

    def _make_room(self) -> None:
        """By the oldest frames, and the rest of the history up to them."""
        while self._pragma("page_count") - self._pragma("freelist_count") > FULL * self._pages:
            oldest = self._read("SELECT time FROM frames ORDER BY time LIMIT ?", DROPPED)
            for table in ("frames", "events", "minutes") if oldest else ():
                self._sqlite.execute(f"DELETE FROM {table} WHERE time <= ?", oldest[-1])
            if not oldest:
                return

    def _pragma(self, name: str) -> int:
        return int(self._sqlite.execute(f"PRAGMA {name}").fetchone()[0])


_OUT_OF_REACH = ("unable to open", "disk is full", "disk I/O error", "readonly")  # SQLite's words


def _row(key: str, value: Any) -> tuple[str, str, int]:
    text = json.dumps(value, separators=(",", ":"))
    return key, text, zlib.crc32((key + text).encode())
