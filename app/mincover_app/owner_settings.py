"""MINCOVER_OWNERS. No error quotes it, as it holds keys and secrets."""

import base64
import json
import re
from collections import Counter
from dataclasses import dataclass, field, fields
from typing import Any
from urllib.parse import urlsplit

LOCAL_OWNER = "local"
_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,63}")
_LEAST_SECRET_BYTES = 24  # as Standard Webhooks says
_EXAMPLE = '{"planning": {"keys": ["KEY"]}}'


@dataclass(frozen=True)
class OwnerSettings:
    keys: tuple[str, ...] = field(default=(), repr=False)
    webhook_url: str | None = field(default=None, repr=False)
    webhook_secret: str | None = field(default=None, repr=False)


def parse_owners(text: str) -> dict[str, OwnerSettings]:
    """Raises ValueError, with a phrase that completes "it is not valid:"."""
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise ValueError(f"it must be JSON, but character {error.pos + 1} does not fit") from None
    if not (isinstance(document, dict) and document):
        raise ValueError(f"it must be an object with an owner at least, such as {_EXAMPLE}")
    owners = {name: _owner(name, values) for name, values in document.items()}
    uses = Counter(key for owner in owners.values() for key in set(owner.keys))
    if max(uses.values(), default=1) > 1:
        raise ValueError("a key is listed under two owners")
    return owners


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(members := dict(pairs)) < len(pairs):
        raise ValueError("an owner, or one of its fields, is given twice")
    return members


def _owner(name: str, values: Any) -> OwnerSettings:
    if not _NAME.fullmatch(name):
        raise ValueError("an owner's name has up to 64 letters, digits, dots, dashes and _")
    known = [each.name for each in fields(OwnerSettings)]
    if not isinstance(values, dict) or values.keys() - set(known):
        raise ValueError(f"each owner must be an object whose fields are among {', '.join(known)}")
    # An empty list is likely a last key that was withdrawn. It must not open the service.
    if "keys" in values or name != LOCAL_OWNER:
        values["keys"] = _keys(name, values.get("keys"))
    owner = OwnerSettings(**values)
    if (owner.webhook_url, owner.webhook_secret) != (None, None):
        if not _is_address(owner.webhook_url):
            raise ValueError(f"the webhook_url of {name} must be an http or https address")
        if not _is_secret(owner.webhook_secret):
            raise ValueError(
                f"the webhook_secret of {name} must be whsec_ and then {_LEAST_SECRET_BYTES} or "
                "more bytes in base64, as from `openssl rand -base64 32`"
            )
    return owner


def _keys(name: str, keys: Any) -> tuple[str, ...]:
    is_list = isinstance(keys, list) and keys
    if not (is_list and all(isinstance(k, str) and k.strip() and k.isprintable() for k in keys)):
        raise ValueError(f"the keys of {name} must be a list of one or more texts, none blank")
    return tuple(key.strip() for key in keys)


def _is_address(url: Any) -> bool:
    if not (isinstance(url, str) and url.isprintable() and " " not in url):
        return False
    try:
        parts = urlsplit(url)
        host = (parts.hostname or "").encode("idna")
        return parts.scheme in ("http", "https") and bool(host) and parts.port != 0
    except ValueError:
        return False


def _is_secret(secret: Any) -> bool:
    if not isinstance(secret, str):
        return False
    digits = secret.removeprefix("whsec_").rstrip("=")
    try:
        decoded = base64.b64decode(digits + "=" * (-len(digits) % 4), validate=True)
    except ValueError:
        return False
    return len(decoded) >= _LEAST_SECRET_BYTES
