"""Validated number types for study files and method options, with errors in plain words."""

import math
import re
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field


class Model(BaseModel):
    """An immutable record that refuses unknown keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


def parse_number(value: Any) -> float:
    """Read a finite number, explaining the usual ways in which typed ones go wrong."""
    if isinstance(value, str):
        text = value.strip().replace("−", "-")
        if percent := re.fullmatch(r"(\d+(?:[.,]\d+)?)\s*%", text):
            share = float(percent[1].replace(",", ".")) / 100
            raise ValueError(f"'{text}' is a percentage; write it as a proportion, {share:g}")
        if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", text):
            raise ValueError(f"'{text}' has a comma; use a decimal point and no separators")
        if re.fullmatch(r"[-+]?\d*,\d+", text):
            raise ValueError(f"'{text}' has a decimal comma; write {text.replace(',', '.')}")
        value = text
    if value is None or value == "":
        raise ValueError("a number is needed, but the value is empty")
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise ValueError(f"{str(value)[:60]!r} is not a number")
    return number


def _parse_whole(value: Any) -> int:
    if re.fullmatch(r"\d{1,40}", str(value)):  # exact, even past 2**53
        return int(value)
    number = parse_number(value)
    if not number.is_integer():
        raise ValueError(f"{number:g} is not a whole number")
    return int(number)


def _check_risk(value: float) -> float:
    if 1 < value < 100:
        raise ValueError(f"{value:g} is not a proportion; for {value:g}% write {value / 100:g}")
    if not 0 <= value < 1:
        raise ValueError(f"must be at least 0 and below 1, not {value:g}")
    return value


Number = Annotated[float, BeforeValidator(parse_number)]
Whole = Annotated[int, BeforeValidator(_parse_whole)]
Positive = Annotated[Number, Field(gt=0)]
Risk = Annotated[Number, AfterValidator(_check_risk)]
