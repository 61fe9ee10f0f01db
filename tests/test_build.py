"""The build: its version, and what it says when it cannot start."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

import hadr

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="module")
def without_libraries(tmp_path_factory):
    """A run of CMake that finds no library, and the cache that it leaves."""
    if not shutil.which("cmake"):
        pytest.skip("CMake is not installed")
    folder = tmp_path_factory.mktemp("build")
    hide_libraries = [f"-DCMAKE_FIND_ROOT_PATH={folder}", "-DCMAKE_FIND_ROOT_PATH_MODE_LIBRARY=ONLY"]
    ran = subprocess.run(["cmake", "-S", ROOT, "-B", folder, *hide_libraries], capture_output=True, text=True)
    return ran, (folder / "CMakeCache.txt").read_text(encoding="utf-8")


def test_missing_libraries_stop_the_build_with_the_command_that_installs_them(without_libraries):
    ran, _ = without_libraries
    assert ran.returncode != 0
    assert "sudo apt-get install coinor-libclp-dev libnlopt-dev\n" in ran.stderr


def test_cmake_and_the_command_have_the_version_of_the_package(without_libraries, cli):
    _, cache = without_libraries
    assert re.search(r"^CMAKE_PROJECT_VERSION:STATIC=(.*)", cache, re.MULTILINE)[1] == hadr.__version__
    assert cli("--version").stdout.split()[-1] == hadr.__version__
