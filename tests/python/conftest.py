import os
import subprocess
import sys
from pathlib import Path

import pytest

import ugen


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")


@pytest.fixture
def root():
    return Path(__file__).parents[2]


@pytest.fixture
def command():
    def run(*arguments, status=0):
        ran = subprocess.run(
            [sys.executable, "-m", "ugen", *arguments], capture_output=True, text=True, check=False
        )
        assert ran.returncode == status, ran.stderr
        return ran.stdout

    return run


@pytest.fixture(params=["cpu", "gpu"])
def backend(request):
    if request.param == "gpu" and not os.environ.get("UGEN_REQUIRE_GPU") and not ugen.devices().adapters:
        pytest.skip("there is no adapter")
    return request.param
