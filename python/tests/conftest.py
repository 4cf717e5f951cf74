"""The wheel, built from a fresh copy of the repository and installed away from it."""

import os
import shutil
import site
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
# What the build needs is here already, so no index is asked.
OFFLINE = ["--no-build-isolation", "--no-deps", "--no-index", "--no-cache-dir", "--quiet"]


class Environment:
    """A virtual environment that sees our NumPy and tools, with nothing but itself and Node on its PATH."""

    def __init__(self, folder, package):
        self.folder = folder
        subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder], check=True)
        (next(folder.glob("lib/*/site-packages")) / "tools.pth").write_text("\n".join(site.getsitepackages()))
        subprocess.run([folder / "bin/python", "-m", "pip", "install", *OFFLINE, package], check=True)
        (folder / "bin/node").symlink_to(shutil.which("node"))

    def __call__(self, program, *args, cwd):
        """Runs one of its programs, which must succeed, and returns what that printed."""
        env = {"PATH": str(self.folder / "bin"), "HOME": str(self.folder), "MPLBACKEND": "Agg"}
        done = subprocess.run([program, *args], cwd=cwd, env=env, capture_output=True, text=True, timeout=600)
        assert done.returncode == 0, done.stderr
        return done.stdout


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """An environment from `pip install` of a fresh clone's python/, and that clone's wheel. The clone is then gone."""
    folder = tmp_path_factory.mktemp("built")
    clone = folder / "clone"
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    for name in subprocess.check_output(listing, cwd=ROOT, text=True).split("\0"):
        if (ROOT / name).is_file():
            (clone / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, clone / name)
    environment = Environment(folder / "venv", clone / "python")
    subprocess.run([sys.executable, "-m", "pip", "wheel", *OFFLINE, "-w", folder, clone / "python"], check=True)
    shutil.rmtree(clone)
    return environment, next(folder.glob("*.whl"))


@pytest.fixture(scope="session")
def wheel(request):
    """COBEAM_WHEEL names one that is built already."""
    return Path(os.environ.get("COBEAM_WHEEL") or request.getfixturevalue("built")[1])


@pytest.fixture(scope="session")
def installed(wheel, tmp_path_factory):
    return Environment(tmp_path_factory.mktemp("installed"), wheel)
