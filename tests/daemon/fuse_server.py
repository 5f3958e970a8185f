"""A read-only view of a folder, with one thread. A read waits for as long as GATE exists.

python fuse_server.py SOURCE MOUNT_POINT GATE
"""

import os
import sys
import time

import mfusepy


class View(mfusepy.Operations):
    use_ns = True

    def __init__(self, source, gate):
        self._source, self._gate = source, gate

    def getattr(self, path, fh=None):
        info = os.lstat(self._source + path)
        times = {f"st_{kind}time": getattr(info, f"st_{kind}time_ns") for kind in "amc"}
        names = ("st_mode", "st_size", "st_nlink")
        return times | {name: getattr(info, name) for name in names}

    def readdir(self, path, fh):
        return [".", "..", *os.listdir(self._source + path)]

    def read(self, path, size, offset, fh):
        while os.path.exists(self._gate):
            time.sleep(0.05)
        with open(self._source + path, "rb") as file:
            return os.pread(file.fileno(), size, offset)


if __name__ == "__main__":
    source, point, gate = sys.argv[1:]
    options = {"attr_timeout": 0, "entry_timeout": 0}
    mfusepy.FUSE(View(source, gate), point, foreground=True, nothreads=True, **options)
