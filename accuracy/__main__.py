"""Run the studies, print their tables, and put those in the manual. `python -m accuracy rods` runs only that one."""

import re
import sys
import time
import warnings

from accuracy import ROOT
from accuracy.bodies import AnyBody
from accuracy.chain_rods import ChainRods
from accuracy.local import LocalDrag, PlainSteps
from accuracy.rods import Rods
from accuracy.springs import Springs, SprungRods

STUDIES = {study.name: study for study in (LocalDrag, PlainSteps, AnyBody, Rods, ChainRods, Springs, SprungRods)}


def _publish(mark: str, text: str) -> None:
    """Replace what stands between this mark and the next one, on the page that has it."""
    print(text, end="\n\n", flush=True)
    opening = f"<!-- make accuracy: {mark} -->"
    (page,) = (page for page in (ROOT / "docs").glob("*.md") if opening in page.read_text(encoding="utf-8"))
    before, after = re.split(f"(?s){opening}.*?(?=<!--)", page.read_text(encoding="utf-8"))
    page.write_text(f"{before}{opening}\n\n{text}\n\n{after}", encoding="utf-8")


def main() -> None:
    if unknown := set(sys.argv[1:]) - set(STUDIES):
        sys.exit(f"No study is called {min(unknown)}. Choose from {', '.join(STUDIES)}.")
    # Coarse steps and gaits that turn are tried on purpose.
    warnings.filterwarnings("ignore", "steps|.*goes round in circles")
    began = time.perf_counter()
    for name in sys.argv[1:] or STUDIES:
        print(f"{time.perf_counter() - began:4.0f} s  studying {name}", file=sys.stderr)
        study = STUDIES[name]()
        if table := study.table():
            _publish(name, table)
        if margins := study.margins():
            _publish(f"{name} margins", margins)
    print(f"Updated docs/, in {time.perf_counter() - began:.0f} s.")


if __name__ == "__main__":
    main()
