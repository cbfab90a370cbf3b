"""What a file's first bytes give away before it is read."""

import re

from dalyflow.vocabulary.errors import DalyflowError

_WEB_PAGE = re.compile(
    rb"\s*(<\?xml[^>]*>\s*|<!--.*?-->\s*)*<(!doctype|html|head|body|title|h1|div|p>|error)", re.I | re.S
)


class WebPageError(DalyflowError):
    pass


def refuse_non_data(head: bytes, name: str) -> None:
    head = head.removeprefix(b"\xef\xbb\xbf")
    if not head.strip():
        raise DalyflowError(f"{name} is empty. Download or export it again.")
    if _WEB_PAGE.match(head[:2048]):
        raise WebPageError(
            f"{name} is an HTML page, not data; it may be an error or log-in page. "
            "Open it in a browser, and name the data file itself under sources."
        )
    if head.startswith(b"version https://git-lfs"):
        raise DalyflowError(f"{name} is a Git LFS pointer, not data. Name the file's download address under sources.")
