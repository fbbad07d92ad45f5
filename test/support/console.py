"""`euclid-planner serve` as a real process, and a client of it."""

import json
import os
import re
import signal
import subprocess
import sys
from http.client import HTTPConnection
from urllib.parse import quote

from .waiting import until

TOKEN = "a token for tests"
PATIENCE = 240  # s; a first start compiles kernels


class Http:
    def __init__(self, port, token=TOKEN):
        self.port, self.token, self.url = port, token, f"http://127.0.0.1:{port}/"

    def request(self, method, path, body=None, **headers):
        """Returns the response, with its `text`."""
        connection = HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)
        headers = {"Authorization": f"Bearer {self.token}"} | headers
        data = json.dumps(body) if isinstance(body, dict | list) else body
        try:
            connection.request(
                method, path, data, {key: one for key, one in headers.items() if one}
            )
            response = connection.getresponse()
            response.text = response.read().decode()
            return response
        finally:
            connection.close()

    def call(self, method, path, body=None):
        response = self.request(method, f"/api/{path}", body)
        assert response.status == 200, response.text
        return json.loads(response.text)

    def get(self, path):
        return self.call("GET", path)

    def post(self, path, body=None):
        return self.call("POST", path, body)

    def send(self, name, *waypoints):
        return self.post(f"robots/{quote(name, safe='')}/errand", {"waypoints": waypoints})[
            "errand"
        ]

    def robots(self):
        return {robot["name"]: robot for robot in self.get("robots")}

    def until_robot(self, name, **wanted):
        """Returns it, once it has these values."""

        def found():
            robot = self.robots()[name]
            return robot.items() >= wanted.items() and robot

        return until(found, lambda: self.robots()[name])


class Served(Http):
    """Its output is the `log`. With `token=None` it makes its own."""

    def __init__(self, folder, mission, *flags, token=TOKEN):
        self._log, self.port, self.token = folder / "serve.log", 0, token
        self._environment = os.environ | {"EUCLID_PLANNER_TOKEN": token or ""}
        self._environment["XDG_STATE_HOME"] = str(folder / "state")
        self._command = [sys.executable, "-m", "euclid_planner", "serve", mission, *flags]
        self.start()

    @property
    def log(self):
        return self._log.read_text()

    def start(self):
        """On the port that it had, if any."""
        with self._log.open("w") as log:
            command = [*self._command, "--port", str(self.port)]
            self.process = subprocess.Popen(command, stdout=log, stderr=log, env=self._environment)

        def greeting():
            assert self.process.poll() is None, self.log
            return re.search(
                r"console is at http://127.0.0.1:(\d+)/(?:#token=(\S+))?.*\n", self.log
            )

        port, token = until(greeting, lambda: self.log, seconds=PATIENCE).groups()
        super().__init__(int(port), token or self.token)

    def kill(self):
        self.process.kill()
        self.process.wait()
        assert "Traceback" not in self.log, self.log

    def close(self):
        if self.process.poll() is None:
            self.process.send_signal(signal.SIGINT)
            assert self.process.wait(PATIENCE) == 0, self.log
        assert "Traceback" not in self.log, self.log
