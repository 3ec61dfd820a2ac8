"""Whose work a key's is. A key of MINCOVER_API_KEYS is an owner of its own."""

import hashlib

from mincover_app.owner_settings import LOCAL_OWNER
from mincover_app.settings import ApiSettings
from mincover_worker.store.enrolment import Enrolment


def owner_of(key: str) -> str:
    """The name under which a lone key's data is stored. It is part of the storage format."""
    return hashlib.pbkdf2_hmac("sha256", key.encode(), b"mincover owner", 20_000, 16).hex()


class Owners:
    def __init__(self, settings: ApiSettings) -> None:
        named = {key: name for name, owner in settings.owners.items() for key in owner.keys}
        lone = {key: owner_of(key) for key in settings.api_keys if key not in named}
        self.by_key = lone | named
        self.webhooks = {name: each for name, each in settings.owners.items() if each.webhook_url}
        active = set(self.by_key.values()) or {LOCAL_OWNER}
        self.are_several = len(active) > 1
        # /metrics needs no key, and a key's hash there would let anyone test guesses of it.
        self.public_names = {name: name for name in (LOCAL_OWNER, *settings.owners)} | {
            owner: f"key {settings.api_keys.index(key) + 1}" for key, owner in lone.items()
        }
        self.enrolment = Enrolment(
            share=settings.owner_share if self.are_several else 1,
            has_webhook={name: name in self.webhooks for name in active | settings.owners.keys()},
            joins={owner_of(key): name for key, name in named.items()},
        )
