"""Render self-contained HTML pages."""

import base64
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from cwotce.disk import write_text
from cwotce.summary import words


def embedded(image: Path | bytes) -> str:
    content = image.read_bytes() if isinstance(image, Path) else image
    kind = "png" if content.startswith(b"\x89PNG") else "svg+xml"
    return f"data:image/{kind};base64," + base64.b64encode(content).decode()


@cache
def environment() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("cwotce.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals.update(words=words, embedded=embedded)
    return templates


def write_page(path: Path, template: str, **context: Any) -> None:
    write_text(path, environment().get_template(template).render(context))
