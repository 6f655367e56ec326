"""How long work reports on itself: in the same way as the library's."""

from analysis import Progress

__all__ = ["Progress"]
