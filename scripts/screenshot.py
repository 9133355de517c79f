"""Remake docs/images/overview.png from the demo fleet. Run it with `make screenshot`."""

import io
import tempfile
from pathlib import Path

from PIL import Image

from fleetrisk import Fleet
from tests.support.ledger import ROOT
from tests.web.support import chromium, serving

with tempfile.TemporaryDirectory() as folder:
    fleet = Fleet.demo(Path(folder, "demo"))
    with serving(fleet) as client, chromium() as browser:
        page = browser.new_page(viewport={"width": 1200, "height": 600})
        page.goto(client.address)
        page.locator("[data-follow]").first.wait_for(state="detached", timeout=120_000)
        panel = page.locator("section", has_text="Trend over runs").bounding_box()
        clip = {"x": 0, "y": 0, "width": 1200, "height": panel["y"] + panel["height"] + 12}
        picture = page.screenshot(full_page=True, clip=clip)

target = ROOT / "docs/images/overview.png"
target.parent.mkdir(exist_ok=True)
Image.open(io.BytesIO(picture)).quantize(256, Image.Quantize.MAXCOVERAGE).save(
    target, optimize=True
)
