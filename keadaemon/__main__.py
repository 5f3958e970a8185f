"""The `keadaemon` command."""

import sys


def main() -> None:
    from keadaemon._cli.program import run

    sys.exit(run(sys.argv[1:]))


if __name__ == "__main__":
    main()
