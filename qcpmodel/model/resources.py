"""The data folders that ship with the package."""

from pathlib import Path


def data_folder(name: str) -> Path:
    """A wheel holds it inside the package; a checkout, beside it."""
    package = Path(__file__).parents[1]
    return package / name if (package / name).is_dir() else package.parent / name
