"""What a live fleet keeps over a restart, and its history, in one SQLite file.

The `recorder` writes what the fleet tells it, and reads that back. `state` has the form of that,
`frames` and `statistics` that of the history, and `database` knows SQLite and nothing of robots.
"""

from .location import NO_JOURNAL, journal_path
from .recorder import Recorder

__all__ = ["NO_JOURNAL", "Recorder", "journal_path"]
