"""The `keadaemon` command."""

import gc
import sys

from keadaemon._processes.tuning import tune_process


def main() -> None:
    tune_process()
    from keadaemon._cli.program import run

    status = run(sys.argv[1:])
    gc.freeze()  # spares the interpreter its last passes, a tenth of a short command's time
    sys.exit(status)


if __name__ == "__main__":
    main()
