"""The copies that `data add` keeps of a user's files and layouts. Studies that came from one file share one copy."""

import itertools
from collections.abc import Collection
from pathlib import Path

from workbench.data import studies, writing
from workbench.messages import InputError


class Originals:
    """Plans the changes to originals/ for studies that are about to be stored. The caller has locked their folder."""

    def __init__(self, stored: Collection[str]) -> None:
        self._folder = studies.user_folder() / "originals"
        self._new: dict[str, bytes] = {}
        present = {path.name for path in self._folder.glob("*")}
        needed: set[str] = set()
        released: set[str] = set()
        for path in studies.user_folder().glob("*.toml"):
            try:
                names = _copies_of(path)
            except InputError:  # a study that cannot be read may need any of them
                names = present
            (released if path.stem in stored else needed).update(names)
        self._shareable = sorted(present & (needed | released))
        self._spare = (present & released) - needed
        self._taken = {name.lower() for name in (present | needed) - self._spare}

    def keep(self, content: bytes, stem: str, suffix: str) -> str:
        """Returns the name of the copy: one that a study has already, or the first free one like <stem><suffix>."""
        alike = (name for name in self._shareable if name.lower().endswith(suffix.lower()))
        same = (name for name in alike if writing.holds(self._folder / name, content))
        stems = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
        free = (stem + suffix for stem in stems if (stem + suffix).lower() not in self._taken)
        name = next(itertools.chain(same, free))
        self._new[name] = content
        return name

    @property
    def changes(self) -> dict[Path, bytes | None]:
        """The copies to write, after those to remove because only the studies that are replaced had them."""
        changes = dict.fromkeys(self._spare - set(self._new)) | self._new
        return {self._folder / name: content for name, content in changes.items()}


def _copies_of(study: Path) -> set[str]:
    reading = studies.describe(study).reading or studies.Reading()
    return {name for name in (reading.original_of(study.stem), reading.layout) if name}
