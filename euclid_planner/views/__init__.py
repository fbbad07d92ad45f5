"""Pictures of missions and plans. Of more than three coordinates, the first three are shown."""

from pathlib import Path

from .._util.wording import listing
from ..errors import InputError
from ..formats.files import PathLike, replacing
from ..model.scenario import Scenario
from ..model.trajectory import Plan
from .implied import implied_mission
from .scene import Scene

STILLS, MOVING = (".png", ".svg"), (".gif", ".html")


def kind_of(path: PathLike) -> str:
    """The file's suffix. Raises InputError for one that is no kind of picture."""
    if (suffix := Path(path).suffix.strip().lower()) not in STILLS + MOVING:
        raise InputError(f"{path}: a picture's name must end in {listing(STILLS + MOVING, 'or')}")
    return suffix


def show(mission: Scenario | None, plan: Plan | None, path: PathLike, title: str = "") -> None:
    """Draw a mission, and its plan if there is one, as the path's suffix says.

    PNG and SVG are stills. A GIF, and the HTML page with its controls, need a plan. It need not be
    a valid one: the caption then says what it breaks. A plan without its mission is drawn
    unchecked, in free space, with robots of an estimated size.

    Raises:
        InputError: where the plan is not for this mission, or the file cannot be written.
    """
    kind = kind_of(path)
    if plan is None and kind in MOVING:
        raise InputError(f"{path}: a moving picture needs a plan")
    if mission is not None:
        scene = Scene(mission, plan, title)
    elif plan is not None:
        scene = Scene(implied_mission(plan), plan, title, is_implied=True)
    else:
        raise InputError(f"{path}: a picture needs a mission or a plan")
    with replacing(path) as draft:
        if kind == ".html":
            from .page import page_of

            draft.write_text(page_of(scene), encoding="utf-8", errors="replace")
        else:
            from .figures import save_animation, save_still  # matplotlib is slow to import

            (save_animation if kind == ".gif" else save_still)(scene, draft, kind[1:])
