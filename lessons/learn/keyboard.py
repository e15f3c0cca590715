"""Single keys from the terminal, without Enter."""

import contextlib
import os
import select
import sys
import termios
import time
import tty
from collections.abc import Callable, Iterator

POLL_SECONDS = 0.2


def has_keyboard() -> bool:
    """A job in the background would be stopped if it touched the terminal."""
    try:
        return os.tcgetpgrp(sys.stdin.fileno()) == os.getpgrp()
    except (OSError, ValueError, AttributeError):
        return False


def no_key() -> str:
    time.sleep(POLL_SECONDS)
    return ""


def next_key() -> str:
    if not select.select([sys.stdin], [], [], POLL_SECONDS)[0]:
        return ""
    byte = os.read(sys.stdin.fileno(), 1) or b"q"  # There is none if the terminal has hung up.
    return byte.decode(errors="ignore").lower()


@contextlib.contextmanager
def keys() -> Iterator[Callable[[], str]]:
    """Gives a function that waits a moment for a key. That returns an empty string if none came."""
    if not has_keyboard():
        yield no_key
        return
    settings = termios.tcgetattr(sys.stdin)
    tty.setcbreak(sys.stdin)
    try:
        yield next_key
    finally:
        termios.tcsetattr(sys.stdin, termios.TCSADRAIN, settings)
