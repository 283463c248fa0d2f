"""Guard the files that a command was asked to write."""

from pathlib import Path

from cwotce.errors import InputError


def check_output(path: Path, flag: str, suffixes: tuple[str, ...], *inputs: Path) -> None:
    """Refuse before the work is done, and refuse what would replace the user's data."""
    if any(path.resolve() == source.resolve() for source in inputs):
        raise InputError(f"{flag} {path} would overwrite the input")
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{flag} {path}: the name must end in {' or '.join(suffixes)}")
    if path.is_dir():
        raise InputError(f"{flag} {path} is a folder")
