"""Where the installed package keeps its C++ library."""

from pathlib import Path

_PACKAGE = Path(__file__).parent


def get_include() -> str:
    """The folder to put on a compiler's include path, for `#include <hadr/...>`."""
    return str(_PACKAGE / "include")


def get_cmake_dir() -> str:
    """The value of `hadr_DIR` with which CMake's `find_package(hadr)` finds this package's library."""
    return str(_PACKAGE / "lib" / "cmake" / "hadr")


def get_library_dir() -> str:
    """The folder that holds the library, for a linker's `-L` and run path."""
    return str(_PACKAGE / "lib")
