"""Facts about this copy of psxsim: its version, its form, and the files that ship with it."""

from importlib import metadata, util
from pathlib import Path


def version() -> str:
    return metadata.version("psxsim")


def form() -> str:
    core = util.find_spec("exchange.core.symbol_core")
    return "pure Python" if core is None or str(core.origin).endswith(".py") else "compiled"


def config_folder() -> Path:
    """The checkout's `config/`, which a wheel carries inside this package."""
    package = Path(__file__).parent
    installed = package / "config"
    return installed if installed.is_dir() else package.parent / "config"


def demo_venue() -> Path:
    return config_folder() / "demo.toml"
