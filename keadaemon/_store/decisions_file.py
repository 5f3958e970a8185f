"""The text file of reviewers' decisions: the one record that the folders cannot restore.

It is only ever added to. docs/review.md describes its lines.
"""

import json
import os
from collections.abc import Sequence
from typing import Any

from keadaemon._store import locks
from keadaemon._store.connection import DiskError
from keadaemon._store.decisions import WHOLE_COLLECTION, Decision, Kind

TIME_FORMAT = "%Y-%m-%dT%H:%M:%S.%fZ"
_ON_A_DOCUMENT = ("accept", "reject", "undo", "move")
_CUT_SHORT = b" (cut short)"


def path_for(database: str) -> str:
    """Its name does not begin as the index's does, so `rm index.db*` spares it."""
    folder, name = os.path.split(os.path.realpath(database))
    return os.path.join(folder, f"decisions-{name.removesuffix('.db')}.jsonl")


def fingerprint(database: str) -> list[int] | None:
    """Changes when the file does. None if there is no file."""
    try:
        stat = os.stat(path_for(database))
    except FileNotFoundError:
        return None
    except OSError as error:
        raise _failed("read", database, error) from error
    return [stat.st_ino, stat.st_size, stat.st_ctime_ns]


def read(database: str) -> tuple[list[Decision], list[int]]:
    """The decisions, and the numbers of the lines that are not decisions."""
    try:
        with open(path_for(database), "rb") as file:
            data = file.read()
    except FileNotFoundError:
        return [], []
    except OSError as error:
        raise _failed("read", database, error) from error
    decisions, faulty = [], []
    lines = data.splitlines()
    for number, line in enumerate(lines, 1):
        try:
            if line.strip():
                decisions.append(_parse(json.loads(line)))
        except (ValueError, KeyError, TypeError, RecursionError):
            # A line that a crash cut short was never acknowledged, so nothing is missing.
            if not (line.endswith(_CUT_SHORT) or (number == len(lines) and data.endswith(line))):
                faulty.append(number)
    return decisions, faulty


def describe_faults(lines: Sequence[int]) -> str:
    more = f" (the first of {len(lines)})" if len(lines) > 1 else ""
    return (
        f"line {lines[0]}{more} is not a decision in JSON and UTF-8; the other lines are in force"
    )


def _in_utc(time: str) -> str:
    """As the file writes times, so that they sort as text."""
    from datetime import UTC, datetime

    moment = datetime.fromisoformat(time)
    if moment.tzinfo is None or not 1000 < moment.year < 9000:
        raise ValueError(time)
    return f"{moment.astimezone(UTC):{TIME_FORMAT}}"


def _parse(said: dict[str, Any]) -> Decision:
    action, time = said["action"], _in_utc(said["time"])
    kind: Kind = "" if action == "move" else "subject" if "subject" in said else "phrase"
    value = said[kind] if kind else ""
    if b"\0" in str.encode(value):  # SQLite would take it for the end of the text
        raise ValueError(value)
    if action in ("block", "unblock") and kind == "phrase":
        return Decision(WHOLE_COLLECTION, time, action, kind, value)
    review, size = said["review"], said["size"]
    if action not in _ON_A_DOCUMENT or not str.encode(review) or not 0 <= size < 2**63:
        raise ValueError(action)
    path, digest = os.fsencode(said["path"]), bytes.fromhex(said["sha256"])
    return Decision(
        review, time, action, kind, value, path, size, digest, str(said.get("origin", ""))
    )


def _line(decision: Decision) -> bytes:
    said: dict[str, Any] = {"time": decision.time, "action": decision.action}
    if decision.kind:
        said[decision.kind] = decision.value
    if decision.origin:
        said["origin"] = decision.origin
    if decision.path is not None and decision.digest is not None:
        said |= {"review": decision.review, "path": os.fsdecode(decision.path)}
        said |= {"size": decision.size, "sha256": decision.digest.hex()}
    # A byte of a file name that is not UTF-8 comes out as a JSON escape.
    return json.dumps(said, ensure_ascii=False).encode(errors="backslashreplace") + b"\n"


def add_missing(database: str, decisions: Sequence[Decision], written: Sequence[Decision]) -> None:
    """Appends those of `decisions` that are not among the `written` ones."""
    in_file = set(written)
    if missing := [each for each in decisions if each not in in_file]:
        append(database, missing)


def append(database: str, decisions: Sequence[Decision]) -> None:
    """Returns once they are on the disk. If that fails, none of them is left in the file."""
    path = path_for(database)
    try:
        locks.create(path, database, os.stat(database).st_mode & 0o666)
        with open(path, "a+b", buffering=0) as file:
            size = file.tell()
            try:
                data = memoryview(_ending(file.fileno(), size) + b"".join(map(_line, decisions)))
                while data:
                    data = data[file.write(data) :]
                os.fsync(file.fileno())
            except OSError:
                file.truncate(size)
                raise
        if not size:
            _flush_folder(os.path.dirname(path))
    except OSError as error:
        raise _failed("write", database, error) from error


def _ending(descriptor: int, size: int) -> bytes:
    """What the file needs for its last line to be closed."""
    last = os.pread(descriptor, 1, size - 1) if size else b"\n"
    if last in b"\r\n":
        return b""
    tail = os.pread(descriptor, 1 << 16, max(size - (1 << 16), 0)).splitlines()[-1]
    try:
        json.loads(tail)
    except (ValueError, RecursionError):
        return _CUT_SHORT + b"\n"
    return b"\n"


def _flush_folder(folder: str) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _failed(verb: str, database: str, error: OSError) -> DiskError:
    return DiskError(f"cannot {verb} the decisions in {path_for(database)}: {error.strerror}")
