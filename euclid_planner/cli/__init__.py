"""The `euclid-planner` command. Exit status: 0 done, 1 no plan or a failed check, 2 bad input."""

import gc
import signal
import sys
import warnings
from collections.abc import Sequence
from functools import cache

from .._util.ctrl_c import interrupt
from ..errors import EuclidError, InputError
from .arguments import build_parser
from .terminal import showing_log

INTERRUPTED = 130
GARBAGE_THRESHOLD = 500_000  # objects


def main(arguments: Sequence[str] | None = None) -> int:
    options = build_parser().parse_args(arguments)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # a name may not fit the terminal's encoding
    try:
        with warnings.catch_warnings(), showing_log(options.verbose):
            tell_once = cache(_tell)
            warnings.showwarning = lambda message, *_: tell_once(f"warning: {message}")
            options.run(options)
    except EuclidError as error:
        _tell(str(error))
        return 2 if isinstance(error, InputError) else 1
    except MemoryError:
        _tell("there is not enough memory for this mission")
        return 1
    except KeyboardInterrupt:
        return INTERRUPTED
    return 0


def script() -> int:
    """`main` for a process of its own. Imports make many objects but no garbage to look for."""
    gc.set_threshold(GARBAGE_THRESHOLD)
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # a background job has none
        signal.signal(signal.SIGINT, interrupt)
    status = main()
    gc.freeze()
    return status


def _tell(text: str) -> None:
    print(f"euclid-planner: {text}", file=sys.stderr)
