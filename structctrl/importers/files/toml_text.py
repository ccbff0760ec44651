"""TOML as people type and paste it."""

from __future__ import annotations

import tomllib
from pathlib import Path
from typing import Any

from ..._text import printable
from ...errors import ModelError
from .code_pages import LOST, REMEDY
from .text import read_text


def read_toml_text(path: Path, notes: list[str]) -> str:
    return read_text(path, notes).replace("\u00a0", " ")  # Text pasted from a web page has no-break spaces.


def parse_toml(text: str, float_type: type = float) -> dict[str, Any]:
    try:
        return tomllib.loads(text, parse_float=float_type)
    except (ValueError, RecursionError) as error:
        if LOST in text and "overwrite" in str(error):  # Labels that could not be decoded are all alike.
            raise ModelError(REMEDY) from None
        raise ModelError(
            f"This is not valid TOML: {printable(error)[:200]}. Equations and names go in straight double quotes."
        ) from None
