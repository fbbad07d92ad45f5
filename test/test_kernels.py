import os
import subprocess
import sys

import pytest

CODE = """
import numpy as np
from euclid_planner.optimizer.banded import solve
solve(np.ones((20, 8)), np.ones(20), 0, 1, (0, 0))
print(solve.stats.cache_path, len(solve.stats.cache_hits))
"""


@pytest.mark.parametrize("has_home", [True, False])
def test_kernels_are_cached_outside_the_install(tmp_path, has_home):
    environment = {
        k: v for k, v in os.environ.items() if k not in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")
    }
    environment |= {
        "HOME": str(tmp_path / "home") if has_home else os.devnull,
        "TMPDIR": str(tmp_path),
    }
    for hits in ("0", "1"):
        path, count = subprocess.check_output(
            [sys.executable, "-c", CODE], env=environment, text=True
        ).split()
        assert path.startswith(str(tmp_path / ("home" if has_home else "cache-")))
        assert count == hits
