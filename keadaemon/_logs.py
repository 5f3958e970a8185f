"""Log lines on standard error, for a person or for journald."""

import logging
import os
import sys
import time
import traceback

from keadaemon._terminal import printable

_PRIORITIES = {logging.DEBUG: 7, logging.INFO: 6, logging.WARNING: 4}


def _goes_to_journal() -> bool:
    info = os.fstat(2)
    return os.environ.get("JOURNAL_STREAM") == f"{info.st_dev}:{info.st_ino}"


class _Formatter(logging.Formatter):
    def __init__(self, timestamps: bool) -> None:
        super().__init__()
        self._journal = _goes_to_journal()
        self._timestamps = timestamps

    def format(self, record: logging.LogRecord) -> str:
        if self._journal:  # it adds the time itself, and reads the priority from each line
            prefix = f"<{_PRIORITIES.get(record.levelno, 3)}>"
        elif self._timestamps:
            prefix = time.strftime("%Y-%m-%d %H:%M:%S ", time.localtime(record.created))
        else:
            prefix = "\r\x1b[K" * sys.stderr.isatty() + "keadaemon: "  # over any progress bar
        lines = [record.getMessage()]
        if record.exc_info:
            lines += "".join(traceback.format_exception(*record.exc_info)).splitlines()
        return "\n".join(prefix + printable(line) for line in lines)


def set_up_logging(*, timestamps: bool) -> None:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_Formatter(timestamps))
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.getLogger("keadaemon").setLevel(logging.INFO)
