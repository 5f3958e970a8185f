"""The `keadaemon` command."""

import gc
import sys

from keadaemon._errors import KeadaemonError
from keadaemon._processes.runtime import require_posix, tune_process


def main() -> None:
    try:
        require_posix()
    except KeadaemonError as error:
        print(f"keadaemon: {error}", file=sys.stderr)
        sys.exit(2)
    tune_process()
    from keadaemon._cli.running import run

    status = run(sys.argv[1:])
    gc.freeze()  # spares the interpreter its last passes, a tenth of a short command's time
    sys.exit(status)


if __name__ == "__main__":
    main()
