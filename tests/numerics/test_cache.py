"""Compiled code is found again, and never once its source has changed."""

import errno
import shutil

import pytest

from isochore.numerics import cache
from isochore.numerics.compiler import entry
from isochore.thermo import jobs


def forget():
    cache.fingerprint.cache_clear()
    cache._imports.cache_clear()


@pytest.fixture
def package(tmp_path, monkeypatch):
    copy = shutil.copytree(cache._PACKAGE, tmp_path / "isochore")
    monkeypatch.setattr(cache, "_PACKAGE", copy)
    yield copy
    forget()


@pytest.mark.parametrize(
    ("edited", "matters"),
    [("numerics/lanes.py", True), ("numerics/chebyshev.py", True), ("store/names.py", False)],
)
def test_the_key_follows_imports(package, edited, matters):
    before = cache.fingerprint(package / "thermo/batch.py")
    with (package / edited).open("a") as file:
        file.write("# edited\n")
    forget()
    assert (cache.fingerprint(package / "thermo/batch.py") != before) == matters


def test_a_folder_that_cannot_be_written_is_passed_over(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("ISOCHORE_CACHE_DIR", str(tmp_path / "file"))
    monkeypatch.setattr(cache.tempfile, "tempdir", str(tmp_path))
    folder = cache.folder_for(jobs.evaluate_range.py_func)
    assert folder.is_dir()
    assert folder.parent.parent == tmp_path
    assert not cache.is_cached(jobs.evaluate_range.py_func)


def doubled(x):
    return 2 * x


def compiles(folder, monkeypatch):
    """Whether a new start compiles `doubled`, which must then work."""
    monkeypatch.setenv("ISOCHORE_CACHE_DIR", str(folder))
    function = entry(doubled)
    assert function(1.5) == 3
    return bool(function.stats.cache_misses)


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: bytes(len(content)),
        lambda content: content[:2000] + bytes(512) + content[2512:],
    ],
    ids=["empty", "cut short", "all zeros", "a block of zeros"],
)
def test_a_damaged_file_is_compiled_again(tmp_path, monkeypatch, damage):
    assert compiles(tmp_path, monkeypatch)
    for file in tmp_path.rglob("*.nbc"):
        file.write_bytes(damage(file.read_bytes()))
    assert not cache.is_cached(doubled)
    assert [compiles(tmp_path, monkeypatch) for _ in range(2)] == [True, False]
    assert cache.is_cached(doubled)


def test_a_damaged_file_that_cannot_be_replaced_is_passed_over(tmp_path, monkeypatch):
    image, temporary_file = tmp_path / "image", cache.tempfile.TemporaryFile

    def unless_in_image(dir):
        if image in dir.parents:
            raise OSError(errno.EROFS, "Read-only file system")
        return temporary_file(dir=dir)

    compiles(image, monkeypatch)
    monkeypatch.setattr(cache.tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(cache.tempfile, "TemporaryFile", unless_in_image)
    assert not compiles(image, monkeypatch)
    (file,) = image.rglob("*.nbc")
    file.write_bytes(b"")
    assert [compiles(image, monkeypatch) for _ in range(2)] == [True, False]
    assert file.read_bytes() == b""


def test_a_full_disk_costs_only_the_next_start(tmp_path, monkeypatch, caplog):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.replace", full)
    assert compiles(tmp_path, monkeypatch)
    assert "No space left" in caplog.text
    assert list(tmp_path.glob("*/*")) == []
