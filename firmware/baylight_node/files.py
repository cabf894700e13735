"""The board's flash. Its file system, littlefs, commits a file or a rename whole or not at all."""

import json
import os

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

_FOLDER = 0x4000


class Files:
    def __init__(self, root: str) -> None:
        self._root = root + "/" if root else ""

    def read(self, name: str, offset: int = 0, most: int = -1) -> bytes:
        """A missing file is empty."""
        try:
            with open(self._root + name, "rb") as file:
                file.seek(offset)
                return file.read(most)
        except OSError:
            return b""

    def append(self, name: str, data: bytes) -> None:
        """Makes the file and its folders if need be."""
        folder = self._root
        for step in name.split("/")[:-1]:
            try:
                os.stat(folder + step)
            except OSError:
                os.mkdir(folder + step)
            folder += step + "/"
        with open(self._root + name, "ab") as file:
            file.write(data)

    def rename(self, name: str, new_name: str) -> None:
        os.rename(self._root + name, self._root + new_name)

    def remove(self, name: str) -> None:
        """A file, or a folder with all in it. It need not exist."""
        for _ in self.removing(name):
            pass

    def removing(self, name: str) -> "Iterator[None]":
        """Likewise, but yields after each file, since each may wait for a sector to be erased."""
        path = self._root + name
        try:
            mode = os.stat(path)[0]
        except OSError:
            return
        if mode & _FOLDER:
            for child in os.listdir(path):
                yield from self.removing(name + "/" + child)
            os.rmdir(path)
        else:
            os.remove(path)
        yield

    def replace(self, name: str, data: bytes) -> None:
        """A power cut leaves the old content or the new."""
        self.remove(name + ".new")
        self.append(name + ".new", data)
        self.rename(name + ".new", name)

    def load(self, name: str) -> "dict[str, Any]":
        """A JSON object. Anything else counts as an empty one."""
        try:
            record = json.loads(self.read(name))
        except ValueError:
            return {}
        return record if isinstance(record, dict) else {}

    def save(self, name: str, record: "dict[str, Any]") -> None:
        self.replace(name, json.dumps(record).encode())
