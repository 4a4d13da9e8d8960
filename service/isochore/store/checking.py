"""The whole check of users' files: each is read, and each coefficient set is made into a model."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from isochore.errors import IsochoreError, StoreError
from isochore.store.catalogue import BUILT_IN, Store
from isochore.store.files import SUBSTANCE_FILE, json_files, read_file
from isochore.store.schema import CoefficientSet, Substance


class Finding(NamedTuple):
    """A file, and what is wrong with it. `fault` starts with the path, and is None for a sound file."""

    path: Path
    fault: str | None


def check(paths: Iterable[str | os.PathLike[str]], *folders: str | os.PathLike[str]) -> Iterator[Finding]:
    """Check files and folders, against the built-in store and the stores in `folders`.

    A folder is checked as a store, so its names must not clash. A lone set is checked as an inline one,
    with the substance file beside it if there is one.
    """
    own = [Path(folder) for folder in folders]
    sound: dict[Path, Substance | CoefficientSet] = {}
    faulty = False
    for path in map(Path, paths):
        try:
            files = json_files(path)
            if not files:
                raise StoreError(f"{path}: holds no .json file")
        except StoreError as error:
            yield Finding(path, str(error))
            continue
        for file in files:
            try:
                sound[file] = read_file(file)
            except StoreError as error:
                faulty = True
                yield Finding(file, str(error))
        if path.resolve().is_relative_to(BUILT_IN):
            continue
        if path.is_dir():
            own.append(path)
        elif (path.parent / SUBSTANCE_FILE).is_file():
            own.append(path.parent)
        elif isinstance(sound.get(path), Substance):
            own.append(path)
    yield from _build_all(sound, own, faulty)


def _build_all(
    sound: dict[Path, Substance | CoefficientSet], folders: list[Path], faulty: bool
) -> Iterator[Finding]:
    try:
        store = Store(*folders)
    except StoreError as error:
        if not faulty:  # else this repeats a fault already reported
            yield Finding(next((path for path in sound if str(path) in str(error)), folders[0]), str(error))
        return
    for path, stored in sound.items():
        try:
            if isinstance(stored, CoefficientSet):
                store.build(stored)
        except IsochoreError as error:
            yield Finding(path, f"{path}: {error}")
        else:
            yield Finding(path, None)
