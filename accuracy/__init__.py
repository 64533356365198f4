"""Measure the errors of every model, and the margin of every fitted constant. docs/accuracy.md gives the method."""

import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent
# The slow twins stand with the tests.
sys.path.append(str(ROOT / "tests"))
