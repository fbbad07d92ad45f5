"""A real mosquitto on loopback, and those who talk through it."""

import json
import os
import shutil
import socket
import subprocess
from contextlib import closing
from pathlib import Path

import pytest

from .waiting import until

mqtt = pytest.importorskip("paho.mqtt.client", reason="paho-mqtt is not installed")
MOSQUITTO = shutil.which("mosquitto", path=os.environ["PATH"] + ":/usr/sbin")
MODULES = Path(__file__).parents[2] / ".venv" / "node_modules"


class Mosquitto:
    def __init__(self, folder, settings="allow_anonymous true"):
        if not MOSQUITTO:
            pytest.skip("mosquitto is not installed")
        with socket.create_server(("127.0.0.1", 0)) as unused:
            self.port = unused.getsockname()[1]
        self.url, self._file = f"mqtt://127.0.0.1:{self.port}", folder / "mosquitto.conf"
        # As root it would otherwise become a user who cannot read the test's folder.
        lines = ["user root", "set_tcp_nodelay true", f"listener {self.port} 127.0.0.1", settings]
        self._file.write_text("\n".join(lines) + "\n")
        self.start()

    def start(self):
        self._process = subprocess.Popen([MOSQUITTO, "-c", self._file], stderr=subprocess.DEVNULL)
        until(self._is_listening)

    def close(self):
        self._process.kill()
        self._process.wait()

    def _is_listening(self):
        assert self._process.poll() is None
        with closing(socket.socket()) as probe:
            return not probe.connect_ex(("127.0.0.1", self.port))


class Listener:
    """Keeps each message as the levels of its topic and its payload, in `heard`."""

    def __init__(self, mosquitto, *topics):
        api = [mqtt.CallbackAPIVersion.VERSION2] if hasattr(mqtt, "CallbackAPIVersion") else []
        self.client, self.heard, subscribed = mqtt.Client(*api), [], []
        self.client.on_connect = lambda client, *_: client.subscribe([(one, 0) for one in topics])
        self.client.on_subscribe = lambda *_: subscribed.append(True)
        self.client.on_message = lambda _, __, one: self.heard.append(
            (one.topic.split("/"), one.payload)
        )
        self.client.reconnect_delay_set(0.1, 0.1)
        self.client.connect("127.0.0.1", mosquitto.port)
        self.client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.client.loop_start()
        until(lambda: subscribed)

    def messages(self, *subtopics):
        return [
            json.loads(payload) for levels, payload in list(self.heard) if levels[-1] in subtopics
        ]

    def close(self):
        self.client.disconnect()
        self.client.loop_stop()


class VirtualVehicles:
    """Those of vda-5050-lib, whose manufacturer is acme."""

    def __init__(self, mosquitto):
        if not (shutil.which("node") and (MODULES / "vda-5050-lib").is_dir()):
            pytest.skip("npm's vda-5050-lib is not installed")
        self._process = subprocess.Popen(
            ["node", Path(__file__).with_name("vehicles.js"), mosquitto.url],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"NODE_PATH": str(MODULES)},
            text=True,
        )

    def tell(self, *words):
        print(json.dumps(words), file=self._process.stdin, flush=True)
        assert self._process.stdout.readline() == "done\n"

    def close(self):
        self._process.kill()
        self._process.communicate()
