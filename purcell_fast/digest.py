"""A digest of the package's own source, which tells one version of the code from another."""

import hashlib
from pathlib import Path

_PACKAGE = Path(__file__).parent


def _is_module(path: Path) -> bool:
    """Locks, checkpoints and copies such as `rk4 (1).py` have names that no `import` can spell."""
    names = path.relative_to(_PACKAGE).with_suffix("").parts
    return all(name.isidentifier() for name in names) and path.is_file() and path.with_name("__init__.py").is_file()


def source_digest(*patterns: str) -> str:
    """Of the modules that match. It is the same on every system, whatever its line ends or its order of paths."""
    modules = [path for pattern in patterns for path in _PACKAGE.glob(pattern) if _is_module(path)]
    texts = (path.read_bytes().replace(b"\r", b"") for path in sorted(modules, key=Path.as_posix))
    return hashlib.sha256(b"".join(texts)).hexdigest()
