"""A broker with a password and TLS, whose secrets show nowhere."""

import shutil
import subprocess
import sys

import pytest
from support.mqtt import Mosquitto
from support.waiting import until

from euclid_planner import InputError
from euclid_planner.vda5050 import Broker
from euclid_planner.vda5050.access import PREFIX

SECRET = "open sesame"


@pytest.fixture
def given(monkeypatch):
    def set_all(**variables):
        for key, value in variables.items():
            monkeypatch.setenv(PREFIX + key, str(value))

    return set_all


@pytest.fixture
def guarded(kept, tmp_path, monkeypatch):
    """Its certificate is for 127.0.0.1, and it asks for a password and for ours."""
    if not (shutil.which("openssl") and shutil.which("mosquitto_passwd")):
        pytest.skip("openssl or mosquitto is not installed")
    monkeypatch.chdir(tmp_path)
    for name in ("broker", "client"):
        flags = f"-nodes -subj /CN={name} -addext subjectAltName=IP:127.0.0.1 -keyout {name}.key"
        command = f"openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 {flags}"
        subprocess.run([*command.split(), "-out", f"{name}.pem"], check=True, capture_output=True)
    subprocess.run(["mosquitto_passwd", "-c", "-b", "users", "fleet", SECRET], check=True)
    (tmp_path / "password").write_text(f"{SECRET}\r\n")
    settings = "password_file users\ncertfile broker.pem\nkeyfile broker.key\ncafile client.pem"
    return kept(Mosquitto(tmp_path, settings + "\nrequire_certificate true"))


@pytest.mark.parametrize(
    ("host", "changes", "words"),
    [
        ("127.0.0.1", {}, ""),
        ("127.0.0.1", {"PASSWORD_FILE": "", "PASSWORD": SECRET}, ""),
        ("127.0.0.1", {"PASSWORD_FILE": "", "PASSWORD": SECRET + "!"}, "refuses us"),
        ("127.0.0.1", {"CA": ""}, "certificate verify failed"),
        ("localhost", {}, "Hostname mismatch"),
        ("127.0.0.1", {"CERT": "", "KEY": ""}, "the broker at 127.0.0.1"),
    ],
)
def test_both_sides_are_checked(kept, guarded, given, host, changes, words):
    files = {"CA": "broker.pem", "CERT": "client.pem", "KEY": "client.key"}
    given(**{"USER": "fleet", "PASSWORD_FILE": "password", **files} | changes)
    broker = kept(Broker(f"mqtts://{host}:{guarded.port}"))
    until(lambda: broker.session or broker.trouble)
    assert words in broker.trouble and bool(broker.session) == (not words)
    assert SECRET not in f"{broker.trouble} {broker.access!r}"


@pytest.mark.parametrize(
    ("url", "variables", "words"),
    [
        (f"mqtt://fleet:{SECRET}@127.0.0.1", {}, "cannot hold a user or a password"),
        (f"mqtt://127.0.0.1?password={SECRET}", {}, "must be mqtt://HOST"),
        (f"mqtt://127.0.0.1:{SECRET}", {}, "must be mqtt://HOST"),
        ("127.0.0.1:1883", {}, "must be mqtt://HOST"),
        ("mqtt://127.0.0.1", {"PASSWORD": SECRET}, "password needs EUCLID_PLANNER_MQTT_USER"),
        ("mqtt://127.0.0.1", {"USER": "a", "PASSWORD_FILE": SECRET}, "_FILE cannot be read"),
        ("mqtt://127.0.0.1", {"PASSWORD": SECRET, "PASSWORD_FILE": "a"}, "are both set"),
        ("mqtt://127.0.0.1", {"CA": "ca.pem"}, "must be mqtts://"),
        ("mqtts://127.0.0.1", {"CA": "no.pem"}, "_CA cannot be read"),
        ("mqtts://127.0.0.1", {"KEY": "a.key"}, "_KEY needs"),
    ],
)
def test_bad_settings_are_named_and_not_repeated(given, url, variables, words):
    given(**variables)
    with pytest.raises(InputError, match=words) as raised:
        Broker(url)
    assert SECRET not in str(raised.value)


def test_without_paho(monkeypatch):
    monkeypatch.setitem(sys.modules, "paho.mqtt", None)
    with pytest.raises(InputError, match="VDA 5050 needs paho-mqtt"):
        Broker("mqtt://127.0.0.1")
