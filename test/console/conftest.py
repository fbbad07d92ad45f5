import pytest

pytest.importorskip("fastapi", reason="the extra `console` is not installed")
