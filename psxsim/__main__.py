"""The `psxsim` command."""

import sys

# Litestar and structlog load these if they are installed, which is a quarter of a start.
_UNWANTED = ("attr", "attrs", "pydantic", "pydantic_core", "rich")


def main() -> None:
    if sys.argv[1:2] == ["_child"]:  # For `psxsim.testing` alone.
        for name in _UNWANTED:
            sys.modules[name] = None  # type: ignore[assignment]
        from psxsim.serving.pytest_child import run

        sys.exit(run(sys.argv[2]))
    from psxsim.cli.app import app

    app(prog_name="psxsim")


if __name__ == "__main__":
    main()
