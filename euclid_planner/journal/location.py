"""Where a fleet's journal is."""

import hashlib
import os
from pathlib import Path

NO_JOURNAL = "none"


def journal_path(given: str, is_simulated: bool, name: str, identity: object) -> Path | None:
    """Unless one is given, a real fleet has one in the user's folder for state, by its identity."""
    if given == NO_JOURNAL or (is_simulated and not given):
        return None
    if given:
        return Path(given).expanduser()
    folder = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state")
    digest = hashlib.sha256(repr(identity).encode()).hexdigest()[:8]
    return folder / "euclid_planner" / f"{name}-{digest}.sqlite"
