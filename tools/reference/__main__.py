"""Writes the generated pages: `python -m tools.reference [FOLDER]`, from the top of the checkout.

Run that way, it imports the checkout's own source, even where a compiled psxsim is installed.
"""

import argparse
from pathlib import Path

from tools.reference import api, commands, layouts, settings

PAGES = {
    "commands.md": commands.page,
    "settings.md": settings.page,
    "api.md": api.page,
    "protocols/layouts.md": layouts.page,
}
NOTICE = "<!-- Generated from the code by tools/reference. Do not edit: run `make reference`. -->"


def main() -> None:
    parser = argparse.ArgumentParser(description="Write the generated pages of the manual.")
    parser.add_argument("folder", type=Path, nargs="?", default=Path("docs/reference"))
    folder = parser.parse_args().folder
    for name, page in PAGES.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"{NOTICE}\n\n{page()}", "utf-8")


if __name__ == "__main__":
    main()
