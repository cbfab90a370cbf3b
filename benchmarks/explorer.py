"""The explorer's size, and its speed in Chromium, as a Markdown table."""

import argparse
import os
import platform
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

PROJECT = Path(__file__).resolve().parents[1]
_PAINTED = """async () => {
    while (!document.querySelector('main[aria-busy=false]')) await new Promise(requestAnimationFrame);
    await new Promise(painted => requestAnimationFrame(() => setTimeout(painted)));
    return performance.now() / 1000;
}"""
_EVERY_CHOICE = f"""async () => {{
    const seconds = {{}};
    async function timed(name, act) {{
        const began = performance.now() / 1000;
        act();
        seconds[name] = await ({_PAINTED})() - began;
    }}
    for (const tab of document.querySelectorAll('#views button')) {{
        await timed(tab.value, () => tab.click());
        for (const list of document.querySelectorAll('#choices div:not([hidden]) select')) {{
            const before = list.value;
            const other = [...list.options].find(option => !option.disabled && !option.selected);
            for (const value of other ? [other.value, before] : []) {{
                list.value = value;
                await timed([tab.value, list.id, value], () => list.dispatchEvent(new Event('change')));
            }}
        }}
    }}
    return seconds;
}}"""


def _visit(browser: Browser, file: Path) -> tuple[float, dict[str, float]]:
    """Seconds until the first chart is painted, with nothing cached; and until each view and choice is."""
    with browser.new_context(viewport={"width": 1280, "height": 900}) as context:
        page = context.new_page()
        page.goto(file.as_uri())
        return page.evaluate(_PAINTED), page.evaluate(_EVERY_CHOICE)


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.explorer", description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    repeats = parser.parse_args().repeats
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "dalyflow", "run", "belgium", str(PROJECT / "examples/germany-causes.yaml")]
        subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        belgium, germany = (Path(folder, "results", name, "explore.html") for name in ("belgium", "germany-causes"))
        sizes = [each.stat().st_size / 2**20 for each in (belgium, germany)]
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            openings, choices = zip(*(_visit(browser, germany) for _ in range(repeats)), strict=True)
            print(f"Chromium {browser.version}, {platform.machine()}, {os.cpu_count()} cores; medians of {repeats}.\n")
    answers = [statistics.median(each[name] for each in choices) for name in choices[0]]
    rows = [
        ("Belgium's page", sizes[0], 6, "MiB"),
        ("The page of Germany's causes", sizes[1], None, "MiB"),
        ("Opening it", statistics.median(openings), 3, "s"),
        (f"The median of {len(answers)} choices in it", statistics.median(answers), 0.3, "s"),
        ("The slowest of them", max(answers), 0.3, "s"),
    ]
    print("| What | Measured | Target | Verdict |\n|---|--:|--:|---|")
    for what, measured, most, unit in rows:
        target, verdict = (f"{most} {unit}", "met" if measured < most else "**missed**") if most else ("", "")
        print(f"| {what} | {measured:.2f} {unit} | {target} | {verdict} |")


if __name__ == "__main__":
    main()
