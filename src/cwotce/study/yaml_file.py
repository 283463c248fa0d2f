"""Read YAML with every scalar kept as typed, and with the line of every key.

YAML's own types would turn the ids `NO` and `1.10` into False and 1.1, and leave `1e3` as text.
So the models, which know what each key holds, do all the converting.
"""

import re
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml

from cwotce.disk import decode, read_bytes
from cwotce.errors import InputError
from cwotce.validation import Key

MAX_FILE_BYTES = 10**6
MAX_VALUES = 200_000  # aliases can make a small file stand for a vast one
MAX_DEPTH = 20


class Unquoted(str):
    """A scalar that was written without quotes, and so may stand for a number, true or null."""


def typed(value: Any) -> Any:
    """Convert unquoted scalars as YAML 1.2 does, for values that no model describes."""
    if isinstance(value, dict):
        return {str(key): typed(item) for key, item in value.items()}
    if isinstance(value, list):
        return [typed(item) for item in value]
    if not isinstance(value, Unquoted):
        return value
    if re.fullmatch(r"[-+]?\d{1,100}", value):
        return int(value)
    if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?", value):
        return float(value)
    return {"true": True, "false": False, "null": None, "~": None}.get(value.lower(), str(value))


class YamlFile:
    """`data` is the content, and `duplicates` the repeated keys with the lines of both."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.duplicates: list[tuple[Key, int, int]] = []
        self._lines: dict[Key, int] = {}
        self._values = 0
        text = decode(read_bytes(path, MAX_FILE_BYTES), str(path)).replace("\u00a0", " ")
        text = re.sub(r"[ \t]+(?=\r|\n|$)", "", text) if "\t" in text else text
        try:
            root = yaml.compose(text, yaml.SafeLoader)
        except yaml.MarkedYAMLError as error:
            line = error.problem_mark.line + 1 if error.problem_mark else 1
            cause = str(error.problem)
            if "'\\t'" in cause:
                cause = "a tab; YAML is indented with spaces"
            raise InputError(f"{path}, line {line}: not valid YAML: {cause}") from None
        except (yaml.YAMLError, RecursionError) as error:
            raise InputError(f"{path}: not valid YAML: {str(error).splitlines()[0]}") from None
        self.data: Any = None if root is None else self._convert(root, ())

    def line(self, key: Key) -> int:
        """The line of `key`, or of the nearest key above it that the file has."""
        while key and key not in self._lines:
            key = key[:-1]
        return self._lines.get(key, 1)

    def _convert(self, node: yaml.Node, key: Key) -> Any:
        self._values += 1
        self._lines.setdefault(key, node.start_mark.line + 1)
        if self._values > MAX_VALUES or len(key) > MAX_DEPTH:
            raise InputError(
                f"{self.path}, line {self.line(key)}: past the limit of {MAX_VALUES:,} values, "
                f"{MAX_DEPTH} levels deep, once aliases are expanded"
            )
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, key)
        if isinstance(node, yaml.SequenceNode):
            return self._sequence(node, key)
        return node.value if getattr(node, "style", None) else Unquoted(node.value) or None

    def _sequence(self, node: yaml.SequenceNode, key: Key) -> list[Any]:
        split = [_is_split_number(*pair) for pair in pairwise(node.value)]
        # [100,200] is two numbers, but the spacing of [0,5, 1,5] shows decimal commas.
        rejoin = any(split) and not any(a and b for a, b in pairwise(split)) and not all(split)
        rejoin &= any(b.start_mark.index > a.end_mark.index + 1 for a, b in pairwise(node.value))
        items: list[Any] = []
        for position, item in enumerate(node.value):
            if rejoin and position and split[position - 1]:
                items[-1] = f"{items[-1]},{item.value}"
            else:
                items.append(self._convert(item, (*key, len(items))))
        return items

    def _mapping(self, node: yaml.MappingNode, key: Key) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        items: dict[str, Any] = {}
        previous = None
        for name_node, value in node.value:
            name, line = name_node.value, name_node.start_mark.line + 1
            if not isinstance(name, str):
                raise InputError(f"{self.path}, line {line}: a key must be text")
            if items and previous and value.value == "" and _is_split_number(previous, name_node):
                items[next(reversed(items))] += f",{name}"  # {a: 0,8} is not two keys
                value = name_node
            elif name == "<<":
                sources = self._convert(value, (*key, name))
                for source in sources if isinstance(sources, list) else [sources]:
                    if not isinstance(source, dict):
                        raise InputError(f"{self.path}, line {line}: << needs a mapping")
                    merged = source | merged
            elif name in items:
                self.duplicates.append(((*key, name), self._lines[(*key, name)], line))
                value = None
            else:
                self._lines[(*key, name)] = line
                items[name] = self._convert(value, (*key, name))
            previous = value
        return merged | items


def _is_split_number(before: yaml.Node, after: yaml.Node) -> bool:
    return (
        after.start_mark.index == before.end_mark.index + 1
        and re.fullmatch(r"[-+]?\d+,\d+%?", f"{before.value},{after.value}") is not None
    )
