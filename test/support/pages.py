"""Opens a plan's page in a browser."""

import html
import json
import os
import re
import shutil
import subprocess

from .missions import ROOT

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")


def probed(page, probe, *more_flags):
    """What a function, as of page_probe.js, sees of a page that must be safe and self-contained."""
    text, script = page.read_text("utf-8"), (ROOT / "test/support/page_probe.js").read_text()
    assert "://" not in text
    script += f"report({probe}());"
    page.write_text(text.replace("</body>", f"<script>{script}</script></body>"), "utf-8")
    flags = ["--headless", "--disable-background-networking", "--dump-dom", *more_flags]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [BROWSER, *flags, f"--user-data-dir={page.parent / 'profile'}", page.as_uri()]
    document = subprocess.run(command, capture_output=True, text=True, timeout=120).stdout
    seen = json.loads(html.unescape(re.search("<pre>(.*)</pre>", document)[1]))
    assert (seen["errors"], seen["images"]) == ([], 0)
    return seen
