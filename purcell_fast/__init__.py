"""Fast, checked sweeps, series and gait design for Purcell's three-link microswimmer.

The names in `__init__.pyi` are the public interface. Subpackages are private, and may change in any release.
"""

from lazy_loader import attach_stub as _attach_stub

# Each name is imported on first use, so that `import purcell_fast` and `--help` are instant.
__getattr__, __dir__, __all__ = _attach_stub(__name__, __file__)
