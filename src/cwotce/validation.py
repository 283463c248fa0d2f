"""Put pydantic's findings into words that name the key and the cause."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from cwotce.errors import InputError, suggest

Key = tuple[str | int, ...]
Validated = TypeVar("Validated", bound=BaseModel)

_CAUSES = {
    "missing": "this key is needed",
    "greater_than": "must be above {gt:g}, not {input}",
    "greater_than_equal": "must be at least {ge:,}, not {input}",
    "less_than": "must be below {lt:g}, not {input}",
    "less_than_equal": "must be at most {le:,}, not {input}",
    "literal_error": "must be {expected}, not '{input}'",
    "bool_parsing": "must be true or false, not '{input}'",
    "bool_type": "must be true or false",
    "string_type": "must be text",
    "tuple_type": "must be a list, as in [a, b]",
    "list_type": "must be a list, as in [a, b]",
    "dict_type": "must be a mapping, as in {{key: value}}",
    "model_type": "must be a mapping, as in {{key: value}}",
    "too_short": "needs at least {min_length} item",
    "too_long": "has more items than the limit of {max_length:,}",
    "value_error": "{error}",
}


def findings(
    error: ValidationError, model: type[BaseModel], other_keys: Iterable[str] = ()
) -> Iterator[tuple[Key, str]]:
    """Each wrong key with its cause. The key is empty where several are wrong together."""
    details = error.errors()
    for detail in details:
        key = tuple(part for part in detail["loc"] if part not in ("<number>", "<mapping>"))
        if detail["type"] == "too_short" and any(d["loc"][:-1] == detail["loc"] for d in details):
            continue  # short only because its items were refused
        if detail["type"] == "extra_forbidden":
            known = [*_keys_under(model, key[:-1]), *(other_keys if len(key) == 1 else ())]
            yield key, f"unknown key; {suggest(str(key[-1]), known)}"
        elif template := _CAUSES.get(detail["type"]):
            yield key, template.format(**detail.get("ctx", {}), input=str(detail["input"])[:60])
        else:
            yield key, detail["msg"]


def show_key(key: Key) -> str:
    return "".join(f"[{k + 1}]" if isinstance(k, int) else f".{k}" for k in key).lstrip(".")


def validated(model: type[Validated], data: Mapping[str, Any], place: str) -> Validated:
    """The model, or an InputError with a line for each wrong key."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        lines = [
            f"{place}: {show_key(key)}: {cause}" if key else f"{place}: {cause}"
            for key, cause in findings(error, model)
        ]
        raise InputError("\n".join(lines)) from None


def nested_models(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from nested_models(argument)


def _keys_under(model: type[BaseModel], parents: Key) -> list[str]:
    for part in parents:
        if isinstance(part, str) and part in model.model_fields:
            model = next(nested_models(model.model_fields[part].annotation), model)
    return list(model.model_fields)
