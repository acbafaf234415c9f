"""Where a module comes from, which decides how its code travels and how it is recorded."""

import os
import sys
from functools import cache
from pathlib import Path
from types import ModuleType

OWN_PACKAGES = frozenset({"ctpcore", "ctp_lab", "ctp_plugins", "ctp_spec"})
#: A worker may start with these loaded. They are no user's code, and are safe to fork.
PRELOADED = OWN_PACKAGES | {"flint", "hypothesis", "networkx", "numpy", "scipy", "z3"}
#: What frozen modules, and the methods that Python and attrs write, give as their file.
_GENERATED = ("<frozen", "<string", "<attrs", "<class")


def package_of(name: str) -> str:
    return name.partition(".")[0]


def file_of(module: ModuleType) -> str | None:
    file = vars(module).get("__file__")
    return file if isinstance(file, str) else None


def source_of(module: ModuleType | None) -> bytes | None:
    """The bytes that ran, if it is a plugin file that a registry loaded."""
    source = vars(module).get("__source__") if module else None
    return source if isinstance(source, bytes) else None


def root_of(name: str, file: str) -> str:
    """The folder on the import path that holds this module."""
    for _ in range(name.count(".") + 1 + os.path.basename(file).startswith("__init__.")):
        file = os.path.dirname(file)
    return file


@cache
def holds_distributions(folder: str) -> bool:
    """Whether packages are installed into it, as into site-packages."""
    try:
        return any(name.endswith(".dist-info") for name in os.listdir(folder))
    except OSError:
        return False


def is_standard(name: str, file: str | None) -> bool:
    """Whether the module with this name and file is part of Python."""
    home = os.path.dirname(os.__file__)
    if package_of(name) in sys.stdlib_module_names:
        return file is None or file.startswith((sys.base_prefix, home))
    # The list of names leaves out those that depend on the platform.
    return file is not None and root_of(name, file) in (home, os.path.join(home, "lib-dynload"))


def is_library(module: ModuleType) -> bool:
    """Whether it is part of Python, of ctpcore or of an installed package, and not the user's."""
    name, file = module.__name__, file_of(module)
    if package_of(name) in OWN_PACKAGES:
        return True
    if is_standard(name, file):
        return True
    if name == "__main__" or file is None or source_of(module) is not None:
        return False
    return holds_distributions(root_of(name, file))


@cache
def is_library_file(file: str) -> bool:
    """Whether a path lies within Python, ctpcore or an installed package."""
    return (
        file.startswith((os.path.dirname(os.__file__) + os.sep, *_GENERATED))
        or any(
            folder.name in OWN_PACKAGES and (folder / "py.typed").exists()
            for folder in Path(file).parents
        )
        or installed_name(file) is not None
    )


def installed_name(file: str) -> str | None:
    """Its path within the folder of installed packages that holds it, if one does."""
    for root in filter(None, sys.path):
        if file.startswith(os.path.join(root, "")) and holds_distributions(root):
            return Path(file).relative_to(root).as_posix()
    return None


def top_level_of(file: str) -> str | None:
    """The installed package or module that holds the file, if one does."""
    return (name := installed_name(file)) and name.partition("/")[0]


def is_script(module: ModuleType) -> bool:
    """Whether no worker may run it: it has no file, or its top level is what started the work."""
    if is_library(module):
        return False
    if module.__name__ == "__main__" or sys.modules.get(module.__name__) is not module:
        return True
    if source_of(module) is None and not os.path.isfile(file_of(module) or ""):
        return not hasattr(module, "__path__")
    frame = sys._getframe().f_back
    while frame and not (frame.f_globals is vars(module) and frame.f_code.co_name == "<module>"):
        frame = frame.f_back
    return frame is not None
