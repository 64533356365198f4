"""A compile cache that is never stale, and heals itself.

Numba's own keeps an index beside numbered files, and two first runs at once can cross them for good. Here each
compiled function is one file, named by all that it depends on, with a checksum, and put in place by one rename.
"""

import hashlib
import os
import pickle
import sys
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numba
import numpy as np
from numba.core.base import BaseContext
from numba.core.caching import CompileResultCacheImpl, NullCache
from numba.core.codegen import CPUCodegen
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from purcell_fast.errors import notices
from purcell_fast.kernels.layout import LANES

_HOOKS = (
    *(CompileResultCacheImpl.locator, CompileResultCacheImpl.check_cachable),
    *(CompileResultCacheImpl.reduce, CompileResultCacheImpl.rebuild),
    *(NullCache.load_overload, NullCache.save_overload, CPUCodegen.magic_tuple, rtsys.initialize),
)
_CHECKSUM_BYTES = 32


class KernelCache(NullCache):
    """`digest` marks today's source in the function's name. Raises RuntimeError if no folder is writable."""

    def __init__(self, function: Callable[..., object], digest: str, allocates: bool) -> None:
        self._digest, self._allocates = digest, allocates
        self._storage = CompileResultCacheImpl(function)
        self._folder, self._name = Path(self._storage.locator.get_cache_path()), function.__qualname__

    @property
    def cache_path(self) -> str:
        return str(self._folder)

    def _path(self, signature: object, context: BaseContext) -> Path:
        versions = (numba.__version__, sys.implementation.cache_tag, np.__version__)
        key = repr((str(signature), context.codegen().magic_tuple(), LANES, versions, numba.config.BOUNDSCHECK))
        return self._folder / f"{self._name}.{hashlib.sha256(key.encode()).hexdigest()[:16]}.nbc"

    def load_overload(self, signature: object, context: BaseContext) -> CompileResult | None:
        """A file that is missing or damaged is compiled again, and replaced."""
        try:
            data = self._path(signature, context).read_bytes()
        except OSError:
            return None
        if hashlib.sha256(data[_CHECKSUM_BYTES:]).digest() != data[:_CHECKSUM_BYTES]:
            return None
        # Numba would first load all that it can compile, with SciPy's BLAS. Finished code needs at most its runtime.
        if self._allocates:
            rtsys.initialize(context)
        return self._storage.rebuild(context, pickle.loads(data[_CHECKSUM_BYTES:]))

    def save_overload(self, signature: object, compiled: CompileResult) -> None:
        if not self._storage.check_cachable(compiled):
            return
        data, temporary = dumps(self._storage.reduce(compiled)), self._folder / f"{uuid.uuid4().hex}.nbc.tmp"
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            self._drop_older_code()
            temporary.write_bytes(hashlib.sha256(data).digest() + data)
            os.replace(temporary, self._path(signature, compiled.target_context))
        except OSError as error:
            remedy = "They will be compiled again next time; NUMBA_CACHE_DIR chooses another folder."
            notices.warning(f"Could not save the compiled kernels in {self._folder}: {error.strerror}. {remedy}")
            with suppress(OSError):
                temporary.unlink()

    def _drop_older_code(self) -> None:
        """The folder is this package's own."""
        for path in self._folder.glob("*.nb[ci]"):
            if self._digest not in path.name:
                with suppress(OSError):
                    path.unlink()
