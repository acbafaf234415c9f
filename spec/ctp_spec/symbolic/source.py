"""Telling the author's code from the rest, and finding the author's line behind an operation."""

import inspect
import os
from types import CodeType

from ctp_spec.provenance.origins import is_library_file, top_level_of


class Source:
    """The code of one plugin's author."""

    def __init__(self, file: str, outermost: CodeType) -> None:
        self._folder, self._outermost = os.path.dirname(file), outermost
        self._package = top_level_of(file)
        self._authored = {file: True} if file else {}

    def wrote(self, file: str) -> bool:
        """Whether the file is in the plugin's folder or package, or at least in no library."""
        if file not in self._authored:
            self._authored[file] = (
                os.path.dirname(file) == self._folder != ""
                or not is_library_file(file)
                or (self._package is not None and top_level_of(file) == self._package)
            )
        return self._authored[file]

    def place(self) -> str | None:
        """The author's line that is running, within the branch."""
        frame = inspect.currentframe()
        while frame and frame.f_code is not self._outermost:
            if self.wrote(frame.f_code.co_filename):
                return place_of(frame.f_code, frame.f_lineno)
            frame = frame.f_back
        return None


def place_of(code: CodeType, line: int | None) -> str:
    """Such as "my.py, line 7"."""
    inside = code.co_filename.removeprefix(os.getcwd() + os.sep)
    return f"{inside}, line {line}"
