"""Facts about this copy of psxsim: its version, its form, and the files that ship with it."""

from importlib import metadata, util
from pathlib import Path


def version() -> str:
    return metadata.version("psxsim")


def is_compiled() -> bool:
    core = util.find_spec("exchange.core.symbol_core")
    return core is not None and not str(core.origin).endswith(".py")


def form() -> str:
    return "compiled" if is_compiled() else "pure Python"


def config_folder() -> Path:
    """The checkout's `config/`, which a wheel carries inside this package."""
    package = Path(__file__).parent
    installed = package / "config"
    return installed if installed.is_dir() else package.parent / "config"


def demo_venue() -> Path:
    return config_folder() / "demo.toml"
