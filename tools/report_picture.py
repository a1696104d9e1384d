"""Writes docs/pictures/report.png from a demo test: `python -m tools.report_picture`."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import pypdfium2

from puc_host.settings.schema import update_settings
from puc_host.station.folder import Station
from puc_host.station.report import write_pdf

PICTURE = Path(__file__).parent.parent / "docs" / "pictures" / "report.png"
_PIXELS_PER_PT = 1.4
_GREYS = 16


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        station, path = Station(folder), Path(folder, "report.pdf")
        update_settings(
            station.settings_path, {"centre.name": "Demo centre", "centre.code": "DEMO"}
        )
        demo = [sys.executable, "-m", "puc_host", "demo", "--headless", "--json", "--data", folder]
        result = json.loads(subprocess.run(demo, capture_output=True, check=True).stdout)
        with station.store() as store:
            write_pdf(station, store, store.entry(result["id"]), path)
        page = pypdfium2.PdfDocument(path.read_bytes())[0]
        page.render(_PIXELS_PER_PT).to_pil().quantize(_GREYS).save(PICTURE, optimize=True)


if __name__ == "__main__":
    main()
