#!/usr/bin/env python3
"""Opens reports in headless Chromium at laptop and phone widths, and checks their layout.

Usage: browser.py REPORT.html...
"""

import html
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

WIDTHS = (1280, 375)

# Each report is laid out in a frame, since a headless window cannot be as narrow as a phone.
MEASURE = """
<pre id="faults">the pages were never measured</pre>
<script>
onload = () => {
  const faults = [];
  for (const frame of document.querySelectorAll("iframe")) {
    const page = frame.contentDocument, root = page.documentElement;
    const fault = (text) => faults.push(`${frame.title} at ${frame.width}px: ${text}`);
    if (root.scrollWidth > root.clientWidth) fault("the page scrolls sideways");
    if (!page.querySelector(".box")) fault("there is no verdict");
    const isIndex = page.querySelector("section h2 a");
    if (!isIndex && !page.querySelector("figure svg")) fault("there is no figure");
    for (const figure of page.querySelectorAll("figure")) {
      const name = figure.querySelector("figcaption").textContent;
      const box = figure.querySelector("svg").getBoundingClientRect();
      if (box.width < 300 || box.height < 100) fault(`${name} is too small to read`);
      for (const text of figure.querySelectorAll("svg text")) {
        const at = text.getBoundingClientRect();
        const out = Math.max(box.left - at.left, at.right - box.right, box.top - at.top, at.bottom - box.bottom);
        if (out > 2) fault(`${name} cuts off "${text.textContent}"`);
      }
    }
  }
  document.getElementById("faults").textContent = faults.join("\\n");
};
</script>
"""


def frame(report: Path, width: int) -> str:
    page = html.escape(report.read_text(encoding="utf-8"))
    return f'<iframe title="{html.escape(str(report))}" width="{width}" srcdoc="{page}"></iframe>'


def faults(reports: list[Path]) -> str:
    chromium = shutil.which("chromium") or sys.exit("chromium is not on PATH")
    with tempfile.TemporaryDirectory() as scratch:
        harness = Path(scratch, "harness.html")
        frames = "".join(frame(report, width) for report in reports for width in WIDTHS)
        harness.write_text(f'<!doctype html><meta charset="utf-8">{frames}{MEASURE}', encoding="utf-8")
        flags = [
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
            f"--user-data-dir={scratch}/profile",
        ]
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            flags.append("--no-sandbox")
        command = [chromium, *flags, "--dump-dom", harness.as_uri()]
        dom = subprocess.run(command, capture_output=True, text=True, check=True, timeout=300).stdout
    found = re.search(r'<pre id="faults">(.*?)</pre>', dom, re.DOTALL)
    return html.unescape(found[1]) if found else "Chromium showed no page"


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    if problems := faults([Path(argument) for argument in sys.argv[1:]]):
        sys.exit(problems)
    print(f"{len(sys.argv) - 1} reports look right at widths {WIDTHS}")
