"""Timing the dashboard in headless Chromium. The page keeps the time, so Playwright's own delays do not count."""

import shutil
from pathlib import Path
from typing import Any

from playwright.sync_api import sync_playwright

_PATIENCE_MS = 120_000
_NOTE_WHEN_READY = """
new MutationObserver(() => { window.readyAt ??= performance.now(); })
  .observe(document, { subtree: true, attributeFilter: ["data-view"] });
"""
# From an action on an element until the view that it leads to has been painted.
_TIMED = """async (element, view) => {
  const start = performance.now();
  %s;
  do await new Promise(requestAnimationFrame); while (document.body.dataset.view !== view);
  await new Promise((resolve) => setTimeout(resolve));
  return performance.now() - start;
}"""
_ACTIONS = {
    "Search": ("input[type=search]", "element.value = 'drum'; element.dispatchEvent(new Event('input'))", "register"),
    "Filter by verdict": (
        "select[aria-label=Verdict]",
        "element.value = 'undersized'; element.dispatchEvent(new Event('change'))",
        "register",
    ),
    "Sort by valve": ("thead button", "element.click()", "register"),
    "Open a note": ("tbody a[href^='#/valve/']", "element.click()", "valve"),
}


def time_dashboard(file: Path) -> dict[str, Any]:
    """Each action is the first on a newly loaded page, so that it meets every row and nothing is cached."""
    seconds, heap_bytes = {}, 0
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium") or shutil.which("chromium-browser")
        )
        for name, (selector, action, view) in _ACTIONS.items():
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.set_default_timeout(_PATIENCE_MS)
            page.add_init_script(_NOTE_WHEN_READY)
            page.goto(f"{file.as_uri()}#/register")
            page.wait_for_selector("body[data-view]")
            seconds.setdefault("Load", page.evaluate("window.readyAt") / 1e3)
            seconds[name] = page.locator(f"#view {selector}").first.evaluate(_TIMED % action, view) / 1e3
            heap = page.context.new_cdp_session(page).send("Runtime.getHeapUsage")
            heap_bytes = max(heap_bytes, heap["usedSize"])
            page.close()
    return {"seconds": seconds, "heap_bytes": heap_bytes}
