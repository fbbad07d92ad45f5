"""The `euclid-planner` command. Exit status: 0 done, 1 no plan or a failed check, 2 bad input."""

import sys
from collections.abc import Sequence

from ..errors import EuclidError, InputError
from .arguments import build_parser

INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    options = build_parser().parse_args(arguments)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # a name may not fit the terminal's encoding
    try:
        options.run(options)
    except EuclidError as error:
        print(f"euclid-planner: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except MemoryError:
        print("euclid-planner: there is not enough memory for this mission", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return INTERRUPTED
    return 0
