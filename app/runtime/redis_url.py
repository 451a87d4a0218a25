"""What a Redis URL may hold. Its options are those of redis-py, and apply to every connection, Celery's too."""

import re
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

_WHOLE = (r"\d+", "a whole number")
_SECONDS = (r"(?=.*[1-9])\d*\.?\d+", "a number of seconds above 0")
_SWITCH = (r"(?i)true|false|yes|no|1|0", "true or false")
_TEXT = (r"(?s).+", "a value")
_FILES = ("ssl_ca_certs", "ssl_ca_path", "ssl_certfile", "ssl_keyfile")
_OPTIONS = {
    "db": _WHOLE,
    "username": _TEXT,
    "password": _TEXT,
    "client_name": (r"[!-~]+", "a name without spaces"),
    "protocol": ("[23]", "2 or 3"),
    "socket_timeout": _SECONDS,
    "socket_connect_timeout": _SECONDS,
    "socket_keepalive": _SWITCH,
    "retry_on_timeout": _SWITCH,
    "health_check_interval": _WHOLE,
    "ssl_cert_reqs": ("(?i)(cert_)?(required|optional|none)", "required, optional or none"),
    "ssl_check_hostname": _SWITCH,
    "ssl_password": _TEXT,
    **dict.fromkeys(_FILES, _TEXT),
}


def check_redis_url(url: str) -> None:
    """Raises ValueError. It quotes nothing unknown, which may be the rest of a password with a `?` or `/` in it."""
    parts = urlsplit(url)
    if not re.fullmatch(r"/?\d*", parts.path) or parts.fragment:
        raise ValueError("give the database as a number, such as /0, and percent-encode any / ? or # in a password")
    for number, (name, value) in enumerate(parse_qsl(parts.query, keep_blank_values=True), start=1):
        if name not in _OPTIONS:
            raise ValueError(f"option {number} after the ? is not one of {', '.join(_OPTIONS)}")
        pattern, advice = _OPTIONS[name]
        if not re.fullmatch(pattern, value):
            raise ValueError(f"the option {name} needs {advice}")
        if name.startswith("ssl_") and parts.scheme != "rediss":
            raise ValueError(f"the option {name} needs rediss://")
        if name in _FILES and not Path(value).exists():
            raise ValueError(f"the option {name} names {value}, which does not exist")
