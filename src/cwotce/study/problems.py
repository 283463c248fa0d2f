"""Collect everything that is wrong with a study file, so that it is all reported at once."""

from collections.abc import Iterable, Mapping
from typing import Any

from pydantic import ValidationError

from cwotce.errors import InputError
from cwotce.study.yaml_file import YamlFile
from cwotce.validation import Key, Validated, findings, show_key

MAX_SHOWN = 50


class Problems:
    def __init__(self, file: YamlFile) -> None:
        self._file = file
        self._found: dict[str, int] = {}
        for key, first, again in file.duplicates:
            self.add(key, f"duplicate key; it is also on line {first}", line=again)

    def add(self, key: Key, cause: str, *, line: int | None = None) -> None:
        line = line or self._file.line(key)
        place = ", ".join(filter(None, [str(self._file.path), f"line {line}", *self._name(key)]))
        self._found.setdefault(f"{place}: {cause}", line)

    def validate(
        self, model: type[Validated], data: Mapping[str, Any], at: Key, also: Iterable[str] = ()
    ) -> Validated | None:
        """The model, or None with its findings noted. `also` lists further keys to suggest."""
        try:
            return model.model_validate(data)
        except ValidationError as error:
            for key, cause in findings(error, model, tuple(also)):
                self.add((*at, *key), cause)
            return None

    def raise_any(self) -> None:
        lines = sorted(self._found, key=self._found.__getitem__)
        if len(lines) > MAX_SHOWN:
            lines[MAX_SHOWN:] = [f"… and {len(lines) - MAX_SHOWN:,} more"]
        if lines:
            raise InputError("\n".join(lines))

    def _name(self, key: Key) -> tuple[str, str]:
        """Call a scenario or a method by its id rather than by its position."""
        if len(key) < 2 or key[0] not in ("scenarios", "methods") or not isinstance(key[1], int):
            return show_key(key), ""
        items = self._file.data.get(key[0])
        item = items[key[1]] if isinstance(items, list) else None
        name = item.get("id", item.get("method")) if isinstance(item, dict) else item
        shown = repr(name[:80]) if isinstance(name, str) else key[1] + 1
        return f"{str(key[0])[:-1]} {shown}", show_key(key[2:])
