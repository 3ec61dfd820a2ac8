"""Values as flags that can be pasted into a shell."""

import shlex
from collections.abc import Mapping
from typing import Any

from mincover._cli.flags import takes_name_files
from mincover._cli.text import flag_name

_SEPARATOR_NAMES = {"\t": "tab", "\n": "newline"}


def as_flags(values: Mapping[str, Any], longest: int | None = None) -> str:
    """A list of more than `longest` is cut short."""
    flags = []
    for name, value in values.items():
        if isinstance(value, bool):
            flags.append(flag_name(name if value else f"no_{name}"))
        elif value is not None:
            texts = _texts(name, value)
            flags += [f"{flag_name(name)} {shell_word(text)}" for text in texts[:longest]]
            if longest and len(texts) > longest:
                flags.append(f"(and {len(texts) - longest:,} more)")
    return " ".join(flags)


def shell_word(text: str) -> str:
    """What a terminal would not show as it is goes in $'...', which bash and zsh read."""
    if text.isprintable():
        return shlex.quote(text)
    marks = (
        mark
        if mark.isprintable() and mark not in "\\'"
        else "".join(f"\\x{byte:02x}" for byte in mark.encode(errors="surrogatepass"))
        for mark in text
    )
    return f"$'{''.join(marks)}'"


def _texts(name: str, value: Any) -> list[str]:
    if isinstance(value, dict):
        return [f"{key}={each}" for key, each in value.items()]
    if isinstance(value, float):
        return [repr(value).removesuffix(".0")]
    if name.endswith("separator"):
        return [_SEPARATOR_NAMES.get(value, value)]
    texts = [str(each) for each in (value if isinstance(value, list) else [value])]
    if takes_name_files(name):
        return [f"@{text}" if text.startswith("@") else text for text in texts]
    return texts
