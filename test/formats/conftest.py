import pytest

from euclid_planner import load_mission


@pytest.fixture
def load(tmp_path):
    def load(content, name="mission.yaml", **arguments):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_mission(tmp_path / name, **arguments)

    return load
