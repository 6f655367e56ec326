"""How long work reports on itself: in the same way as the library's."""

from analysis.progress import Progress, part_of

__all__ = ["Progress", "part_of"]
