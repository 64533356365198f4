"""How much memory is free: on the machine, and within the limits of a container or a cluster's job."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

# For each version of Linux's control groups: the file with the limit, and the entry of memory.stat that counts what
# the system cannot take back. Cached files also count against the limit, but give way.
_NAMES = {"cgroup": ("memory.limit_in_bytes", "total_rss"), "cgroup2": ("memory.max", "anon")}
_MOUNT = re.compile(r"^\S+ \S+ \S+ (\S+) (\S+) .*- (cgroup2(?= )|cgroup(?= \S+ \S*\bmemory\b))", re.MULTILINE)
_MEMBERSHIP = {"cgroup": r"^\d+:[^:\n]*\bmemory\b[^:\n]*:(.*)", "cgroup2": r"^0::(.*)"}
_PROCESS = Path("/proc/self")


def _groups() -> Iterator[tuple[Path, str]]:
    """The folder of each control group that this process is in, and of all above it, since each one's limit binds."""
    memberships = (_PROCESS / "cgroup").read_text()
    for root, mount, version in _MOUNT.findall((_PROCESS / "mountinfo").read_text()):
        for group in map(PurePosixPath, re.findall(_MEMBERSHIP[version], memberships, re.MULTILINE)):
            # A container may have only its own group mounted.
            inner = group.relative_to(root) if group.is_relative_to(root) else PurePosixPath()
            yield from ((Path(mount, folder), version) for folder in (inner, *inner.parents))


def _room_in(group: Path, version: str) -> int:
    limit, entry = _NAMES[version]
    room = int((group / limit).read_text())
    with suppress(OSError):
        room -= sum(map(int, re.findall(rf"^{entry} (\d+)", (group / "memory.stat").read_text(), re.MULTILINE)))
    return max(room, 0)


def free_memory() -> int:
    import psutil

    # psutil knows every system's own account, but nothing of control groups.
    rooms = [psutil.virtual_memory().available]
    with suppress(OSError, ValueError):
        for group, version in _groups():
            with suppress(OSError, ValueError):
                rooms.append(_room_in(group, version))
    return min(rooms)
