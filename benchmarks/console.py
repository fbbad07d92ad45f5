"""Whether clients delay a fleet's updates, and how smoothly the console draws it."""

import argparse
import asyncio
import json
import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import numpy as np

from euclid_planner import Box, Mission, save_mission

TOKEN = "benchmark"
FLOODERS, SLOW_CLIENTS = 64, 200
FRAME_GAPS = """seconds => new Promise((done) => {
  const times = [], note = (time) => times.push(time) && time - times[0] < 1000 * seconds
    ? requestAnimationFrame(note) : done(times.slice(1).map((one, index) => one - times[index]));
  requestAnimationFrame(note);
})"""


def floor(robots: int) -> Mission:
    """Stations 2 m apart, twice as many as robots."""
    side = int(np.ceil(np.sqrt(2 * robots)))
    points = np.random.default_rng(0).permutation(2.0 * np.indices((side, side)).reshape(2, -1).T)
    formations = points[: 2 * robots].reshape(2, robots, 2)
    return Mission(formations, workspace=Box([0, 0], [2 * side - 2] * 2), margin=0.05)


def update_gaps(port: int) -> dict[float, float]:
    text = build_opener(ProxyHandler({})).open(f"http://127.0.0.1:{port}/metrics").read().decode()
    rows = re.findall(r'euclid_update_interval_seconds_bucket{le="(.*)"} (.*)', text)
    return {float(bound): float(count) for bound, count in rows}


async def flood(port: int, mission: Mission, seconds: float, readers: int) -> str:
    """Reads and errands without a pause, beside clients that never finish a request."""
    end, answered = time.monotonic() + seconds, 0

    async def call(streams: tuple, line: str, body: str = "") -> None:
        head = f"{line} HTTP/1.1\r\nHost: a\r\nAuthorization: Bearer {TOKEN}\r\n"
        streams[1].write(f"{head}Content-Length: {len(body)}\r\n\r\n{body}".encode())
        answer = await streams[0].readuntil(b"\r\n\r\n")
        assert answer.startswith(b"HTTP/1.1 200"), answer
        await streams[0].readexactly(int(re.findall(rb"content-length: (\d+)", answer)[0]))

    async def client(reads: bool) -> None:
        nonlocal answered
        streams = await asyncio.open_connection("127.0.0.1", port)
        while time.monotonic() < end:
            body = json.dumps({"waypoints": [random.choice(mission.formations[1].tolist())]})
            errand = f"POST /api/robots/{random.choice(mission.names)}/errand", body
            await call(streams, *(["GET /api/robots"] if reads else errand))
            answered += 1

    async def pause() -> float:
        await asyncio.sleep(seconds - 2)
        began = time.monotonic()
        line = f"POST /api/robots/{mission.names[0]}/pause"
        await call(await asyncio.open_connection("127.0.0.1", port), line)
        return time.monotonic() - began

    slow = [await asyncio.open_connection("127.0.0.1", port) for _ in range(SLOW_CLIENTS)]
    for _, writer in slow:
        writer.write(b"POST /api/stop HTTP/1.1\r\nHo")
    waited, *_ = await asyncio.gather(pause(), *(client(i < readers) for i in range(FLOODERS)))
    return f"{answered / seconds:.0f} calls a second, and a pause took {waited:.2f} s"


def watch(port: int, seconds: float, picture: Path | None) -> str:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        flags = ["--disable-background-networking"]
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        page = browser.new_page(viewport={"width": 1360, "height": 800})
        page.goto(f"http://127.0.0.1:{port}/#token={TOKEN}")
        page.wait_for_timeout(3000)
        gaps = np.array(page.evaluate(FRAME_GAPS, seconds))
        if picture:
            page.screenshot(path=picture)
    return f"{1000 / gaps.mean():.0f} frames a second, 95 % within {np.percentile(gaps, 95):.0f} ms"


def report(label: str, port: int, load: Callable[[], str | None]) -> None:
    before, outcome = update_gaps(port), load()
    counts = {bound: count - before[bound] for bound, count in update_gaps(port).items()}
    total, longest = counts[np.inf], min(one for one in counts if counts[one] == counts[np.inf])
    gaps = f"{counts[0.125] / total:.1%} of {total:.0f} gaps within 0.125 s, all within {longest} s"
    print(f"{label:<8}{gaps}. {outcome or ''}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--robots", type=int, default=500)
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--picture", type=Path)
    options = parser.parse_args()
    mission, seconds = floor(options.robots), options.seconds
    with tempfile.TemporaryDirectory() as folder:
        save_mission(mission, file := Path(folder, "floor.json"))
        command = [sys.executable, "-m", "euclid_planner", "serve", file, "--simulate", "--endless"]
        command += ["--port", "0", "--journal", Path(folder, "journal")]
        environment = os.environ | {"EUCLID_PLANNER_TOKEN": TOKEN}
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        with subprocess.Popen(command, env=environment, text=True, **streams) as server:
            try:
                port = int(re.findall(r":(\d+)/", server.stdout.readline())[0])
                began = time.monotonic()
                time.sleep(5)
                report("quiet", port, lambda: time.sleep(seconds))
                report("watched", port, lambda: watch(port, seconds, options.picture))
                for label, readers in (("reads", FLOODERS), ("errands", FLOODERS // 8)):
                    report(
                        label, port, partial(asyncio.run, flood(port, mission, seconds, readers))
                    )
            finally:
                server.terminate()
        size = Path(folder, "journal").stat().st_size / (time.monotonic() - began)
        print(f"the journal has grown by {size / 1000:.0f} kB a second")


if __name__ == "__main__":
    main()
