"""What all checkpoint files share: one JSON object with a format, a version and a checksum."""

import hashlib
import json
from typing import Any

from polyshell.errors import InputError
from polyshell.storage import atomic


def digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def refusal(path: str, reason: str) -> InputError:
    return InputError(f"cannot resume from {path}: {reason}")


def write(path: str, content: dict[str, Any]) -> None:
    atomic.write(path, [json.dumps(content | {"checksum": digest(content)}).encode()])


def read(path: str, format_name: str, newest: int) -> dict[str, Any]:
    """The content of a sound file of this format, in a version up to the `newest`."""
    try:
        with open(path, "rb") as file:
            saved = json.load(file)
    except OSError as error:
        raise refusal(path, error.strerror or str(error)) from None
    except (ValueError, RecursionError):
        saved = None
    if not isinstance(saved, dict) or saved.get("format") != format_name:
        raise refusal(path, "it is no checkpoint of this kind of job; name a new file")
    if saved.get("version") not in range(1, newest + 1):
        raise refusal(path, "a newer release wrote it")
    if saved.pop("checksum", None) != digest(saved):
        raise refusal(path, "it is damaged; remove it to start again")
    return saved
