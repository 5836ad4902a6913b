"""These tests need the wheel installed, and the `rarefy` command in $RAREFY or on the PATH."""

import os
import subprocess

import pytest


@pytest.fixture
def command(tmp_path):
    def run(*arguments, status=0):
        program = os.environ.get("RAREFY", "rarefy")
        done = subprocess.run([program, *arguments], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        return done

    return run
