"""The two kinds of error that are the input's doing rather than a bug."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A file, option or data frame cannot be used. The message names the place and the cause."""


class MethodFailure(Exception):
    """A method has no answer for this trial, for the reason in the message."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """Point to the choice that `word` probably meant, or else list the choices."""
    known = {choice.lower(): choice for choice in choices}
    if close := get_close_matches(word.lower(), known, n=1):
        return f"did you mean '{known[close[0]]}'?"
    listed = list(known.values())
    return "choose from " + ", ".join(listed[:30]) + (", …" if len(listed) > 30 else "")
