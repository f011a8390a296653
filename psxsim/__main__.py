"""The `psxsim` command."""

import sys


def main() -> None:
    if sys.argv[1:2] == ["_child"]:  # Not public. It has no use for the command line's libraries.
        from psxsim.child import run

        sys.exit(run(sys.argv[2]))
    from psxsim.cli.app import app

    app(prog_name="psxsim")


if __name__ == "__main__":
    main()
