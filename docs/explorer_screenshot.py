"""Makes explorer.png again. It needs Chromium."""

import io
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

with tempfile.TemporaryDirectory() as folder:
    subprocess.run([sys.executable, "-m", "dalyflow", "run", "belgium"], cwd=folder, check=True)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1100, "height": 760}, device_scale_factor=1.5)
        page.goto(Path(folder, "results/belgium/explore.html").as_uri() + "#view=ages&period=2021")
        page.wait_for_selector("main[aria-busy=false]")
        page.locator("#chart .bars .point").nth(3).click(force=True)
        page.mouse.move(0, 0)
        page.wait_for_selector("#chart .hovertext", state="detached")
        height = page.locator("#numbers").bounding_box()["y"]
        picture = page.screenshot(full_page=True, clip={"x": 0, "y": 0, "width": 1100, "height": height})

# A palette makes the file a third of the size.
Image.open(io.BytesIO(picture)).convert("RGB").quantize(128).save(
    Path(__file__).with_name("explorer.png"), optimize=True
)
