"""The rights that a Redis user needs. Without one, a script would stop halfway."""

import redis

from mincover_solver.model.errors import MincoverError
from mincover_worker.store import keys, scripts
from mincover_worker.store.records import as_text, to_json

ACL_RULES = "~mincover:* &mincover:* +@read +@write +@scripting +@pubsub +@connection +info +time"

_ON_A_KEY = (
    "EXISTS, EXPIRE 1, GET, HDEL f, HEXISTS f, HGET f, HGETALL, HINCRBY f 1, HKEYS, HLEN, HMGET f, "
    "HSET f v, HSETNX f v, HSTRLEN f, LLEN, LPUSH v, BRPOP 1, PERSIST, SET v, TTL, UNLINK, "
    "ZADD 1 m, ZCARD, ZCOUNT 0 1, ZRANGE 0 1, ZRANGEBYSCORE 0 1, ZRANK m, ZREM m, "
    "ZREMRANGEBYSCORE 0 1, ZREVRANGEBYSCORE 1 0, ZSCORE m"
)
# Each command with arguments of the right kind, as Redis checks keys and channels too.
COMMANDS = [
    *([name, keys.job("any"), *rest] for name, *rest in map(str.split, _ON_A_KEY.split(","))),
    *map(str.split, ("EVAL s 0", "EVALSHA s 0", "SCRIPT LOAD s", "INFO", "PING", "SCAN 0", "TIME")),
    ["PUBLISH", keys.CHANGES, "message"],
    ["SUBSCRIBE", keys.CHANGES],
]


def require_rights(client: redis.Redis) -> None:
    missing = scripts.run(client, "missing_rights", {"commands": to_json(COMMANDS)})
    if missing:
        raise missing_right(", ".join(_right_to(list(map(as_text, words))) for words in missing))


def missing_right(which: str) -> MincoverError:
    return MincoverError(
        f"The user of MINCOVER_REDIS_URL lacks rights in Redis: {which}. Grant what mincover needs "
        f"with: ACL SETUSER NAME {ACL_RULES}"
    )


def _right_to(command: list[str]) -> str:
    return f"{command[0]} on the channel {keys.CHANGES}" if keys.CHANGES in command else command[0]
