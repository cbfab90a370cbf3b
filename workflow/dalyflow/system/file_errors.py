"""What to tell the user when the system refuses a file."""

import errno
import sys

_LONGEST_PATH_ON_WINDOWS = 247
"""Of a folder, unless long paths are enabled. A file's may have 259 characters."""


def in_words(error: OSError) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG) or "No space left" in str(error):
        return "The disk is full. Earlier results are as they were; make room and run again."
    return f"{error.filename or 'A file'}: {(error.strerror or str(error)).rstrip('.')}. {_way_on(error)}"


def _way_on(error: OSError) -> str:
    if sys.platform == "win32":
        if isinstance(error, PermissionError):
            return "If it is open in Excel or another program, close it. Check that it is not read-only, and run again."
        if isinstance(error, FileNotFoundError) and len(str(error.filename)) > _LONGEST_PATH_ON_WINDOWS:
            return "The path may be too long for Windows. Choose a --workdir with a shorter one, or enable long paths."
    return "Check that it is there and may be used, and run again."
