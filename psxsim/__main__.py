"""The `psxsim` command."""


def main() -> None:
    from psxsim.cli.app import app

    app(prog_name="psxsim")


if __name__ == "__main__":
    main()
