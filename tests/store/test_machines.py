"""What other systems do: litter, stray files in the source, file systems without locks, and limits on memory."""

import errno
import os
import shutil
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import psutil
import pytest
from support import ROOT, python

import purcell_fast as pf
from purcell_fast.kernels import jit
from purcell_fast.store import locking, memory, parts, plan

LITTER = [".DS_Store", "Thumbs.db", "desktop.ini", "._part-000001.parquet", ".directory"]
LINE = "grid --eta 0:1:30 --eps 0:3:20 --out r.parquet"


def litter(folder):
    for path in [folder, *folder.rglob("*")]:
        for name in LITTER if path.is_dir() else []:
            (path / name).write_bytes(b"\0\0\0\1Bud1")


@pytest.mark.parametrize("remedy", ["repair", "overwrite"])
def test_litter_blocks_nothing(cli, small_chunks, scratch, monkeypatch, remedy):
    cli(LINE)
    whole, write = pf.load("r.parquet"), parts.write_part
    litter(scratch / "r.parquet")
    pd.testing.assert_frame_equal(pf.load("r.parquet"), whole)
    assert "already holds" in cli(LINE).stdout
    monkeypatch.setattr(parts, "write_part", lambda *given: (write(*given), litter(scratch / "r.parquet.partial")))
    (scratch / "r.parquet" / "part-000001.parquet").unlink()
    cli(LINE, *["--overwrite"] * (remedy == "overwrite"))
    pd.testing.assert_frame_equal(pd.read_parquet("r.parquet"), whole)
    assert [path.name for path in scratch.iterdir()] == ["r.parquet"]


def test_a_folder_named_like_litter_is_kept(cli, small_chunks, scratch):
    cli(LINE)
    (scratch / "r.parquet" / ".directory").mkdir()
    assert "not part of the result" in cli.refusal(LINE, "--overwrite")


def test_the_lock_admits_one_and_leaves_nothing(scratch):
    folder = scratch / "deep" / "r.partial"
    for _ in range(2):
        with locking.locked(folder, Path("r")):
            for _ in range(2):
                with pytest.raises(RuntimeError, match="Another run"), locking.locked(folder, Path("r")):
                    pass
        assert not folder.exists()


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.EIO, errno.ENOENT, 45, 524])
def test_a_file_system_without_locks_gets_a_warning(scratch, monkeypatch, code):
    """45 is macOS's ENOTSUP, and 524 is what some supercomputers' home folders answer."""

    def refuse(*arguments):
        raise OSError(code, "no locks")

    pf.sweep(0.3, 1)
    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", refuse)
    with pytest.warns(UserWarning, match="no locks"):
        pf.write_sweep("r.parquet", 0.3, 1)
    assert [path.name for path in scratch.iterdir()] == ["r.parquet"]


def test_a_lock_file_that_cannot_be_made_is_an_error_and_no_warning(scratch, monkeypatch):
    def refuse(path, *arguments, **options):
        raise OSError(errno.ENOSPC, "full", str(path))

    monkeypatch.setattr(os, "open", refuse)
    with pytest.raises(RuntimeError, match="No space left"):
        pf.write_sweep("r.parquet", 0.3, 1)


def test_a_file_system_may_lack_syncing_but_not_fail_at_it(monkeypatch):
    def refuse(descriptor):
        raise OSError(code, "refused")

    monkeypatch.setattr(os, "fsync", refuse)
    for code in (errno.EINVAL, errno.ENOTSUP, 524):
        assert len(pf.load(pf.write_sweep(f"{code}.parquet", 0.3, 1))) == 2
    code = errno.EIO
    with pytest.raises(RuntimeError, match="Input/output error"):
        pf.write_sweep("r.parquet", 0.3, 1)


DIGESTS = """
from purcell_fast.kernels import jit
from purcell_fast.store import plan
print(jit._SOURCE_DIGEST, plan.numerics(), jit.__file__)
"""
STRAYS = ["._rk4.py", ".ipynb_checkpoints/rk4-checkpoint.py", ".old/__init__.py", "rk4 (1).py", "old/rk4.py"]


def test_only_modules_count_in_the_digests(scratch):
    # A hidden folder above the package, such as .venv, hides nothing.
    copy = scratch / ".venv" / "purcell_fast"
    shutil.copytree(ROOT / "purcell_fast", copy, ignore=shutil.ignore_patterns("*.nb?", ".*"))
    for folder in (copy / "kernels", copy / "kernels" / "rods", copy / "swimmers", copy / "gaits"):
        (folder / ".#rk4.py").symlink_to("user@host.1234")
        (folder / "dangling.py").symlink_to("nowhere")
        for name in STRAYS:
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_text("stray")
    littered = python(DIGESTS, cwd=copy.parent)
    assert littered.stdout.split() == [jit._SOURCE_DIGEST, plan.numerics(), str(copy / "kernels" / "jit.py")]

    with (copy / "kernels" / "rods" / "solve.py").open("a") as file:
        file.write("# edited\n")
    kernels, numerics, _ = python(DIGESTS, cwd=copy.parent).stdout.split()
    assert kernels != jit._SOURCE_DIGEST
    assert numerics != plan.numerics()


V1, V2 = "cgroup cgroup rw,cpu,memory", "cgroup2 cgroup2 rw,memory_recursiveprot"


@pytest.mark.parametrize(
    ("member", "root", "kind", "files", "megabytes"),
    [
        ("0::/job/step", "/", V2, {"job/step/memory.max": "max", "job/memory.max": 90e6}, 90),
        ("0::/", "/", V2, {"memory.max": 90e6, "memory.stat": "anon 20000000\nfile 60000000\nanon_thp 5"}, 70),
        ("4:cpu,memory:/a/b", "/", V1, {"a/b/memory.limit_in_bytes": 9e18, "a/memory.limit_in_bytes": 80e6}, 80),
        ("4:memory:/box", "/box", V1, {"memory.limit_in_bytes": 80e6, "memory.stat": "total_rss 5000000"}, 75),
        ("0::/mine", "/", V2, {"mine/memory.max": "max", "theirs/memory.max": 1e6}, 100),
        ("", "/", "ext4 /dev/sda rw", {}, 100),
    ],
)
def test_free_memory_heeds_every_control_group(scratch, monkeypatch, member, root, kind, files, megabytes):
    (scratch / "cgroup").write_text(f"9:name=systemd:/\n{member}\n")
    (scratch / "mountinfo").write_text(f"36 32 0:33 {root} {scratch}/groups rw,relatime shared:9 - {kind}\n")
    for name, content in files.items():
        (scratch / "groups" / name).parent.mkdir(parents=True, exist_ok=True)
        (scratch / "groups" / name).write_text(content if isinstance(content, str) else f"{content:.0f}\n")
    monkeypatch.setattr(memory, "_PROCESS", scratch)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=100 * 10**6))
    with pytest.raises(ValueError, match=f"but {megabytes} MB is free"):
        pf.sweep("0:1:1000", "0:3:1000")
