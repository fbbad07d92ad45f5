import json
import shutil
from pathlib import Path

import pytest
import yaml

from euclid_planner import load_mission, load_site

SITES = Path(__file__).with_name("sites")


@pytest.fixture
def load(tmp_path):
    def load(content, name="mission.yaml", **arguments):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_mission(tmp_path / name, **arguments)

    return load


@pytest.fixture
def sites(tmp_path):
    """The folder that `load` writes to, with a copy of each sample."""
    return shutil.copytree(SITES, tmp_path, dirs_exist_ok=True)


class Sample:
    """A site file, whose `document` a test changes before it is loaded."""

    def __init__(self, path):
        self.path, self.document = path, yaml.safe_load(path.read_text())

    def load(self, level=None, graph=None):
        is_yaml = self.path.suffix == ".yaml"
        text = yaml.dump(self.document, sort_keys=False) if is_yaml else json.dumps(self.document)
        self.path.write_text(text)
        return load_site(self.path, level, graph)


@pytest.fixture
def sample(sites):
    return lambda name: Sample(sites / name)
