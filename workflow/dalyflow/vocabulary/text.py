"""Users' text as it may stand in a file that people read."""

import re

_STEERING = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ufffe\uffff]")


def without_controls(text: str) -> str:
    """Control characters would steer a terminal, or turn a line around. Tabs and line feeds stay."""
    return _STEERING.sub("\ufffd", text.replace("\r\n", "\n"))
