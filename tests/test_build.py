"""What the build says when it cannot start."""

import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.mark.skipif(not shutil.which("cmake"), reason="CMake is not installed")
def test_missing_libraries_stop_the_build_with_the_command_that_installs_them(tmp_path):
    hide_libraries = [f"-DCMAKE_FIND_ROOT_PATH={tmp_path}", "-DCMAKE_FIND_ROOT_PATH_MODE_LIBRARY=ONLY"]
    ran = subprocess.run(
        ["cmake", "-S", ROOT, "-B", tmp_path, *hide_libraries], capture_output=True, text=True
    )
    assert ran.returncode != 0
    assert "sudo apt-get install coinor-libclp-dev libnlopt-dev\n" in ran.stderr
