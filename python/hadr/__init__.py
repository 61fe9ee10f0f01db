"""Plans the delivery of disaster relief when travel times are uncertain.

What the manual shows of `hadr` and `hadr.paper` is public. Every other module is private and may change.
"""

import os
import sys

import lazy_loader

__version__ = "0.2.0"  # pyproject.toml and CMakeLists.txt read it from here

if sys.platform == "win32":  # which has no run path, by which a module could find the library
    from hadr.locations import get_library_dir

    os.add_dll_directory(get_library_dir())

# __init__.pyi lists the names. Each loads on first use, so that `import hadr` costs next to nothing.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
