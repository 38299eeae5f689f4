"""The package outside its checkout, and the scripts that a cluster runs."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest
from helpers import ENVIRONMENT, ROOT, write_case

import owns_petsc as owns


def call(*words, status=0, **variables):
    done = subprocess.run(
        list(map(str, words)),
        env=ENVIRONMENT | variables,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_an_installed_package_makes_and_runs_a_case(here, route):
    source, pip = here / "source", (sys.executable, "-m", "pip", "--quiet")
    for name in "owns_petsc", "cases":
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in "pyproject.toml", "README.md":
        shutil.copy(ROOT / name, source)
    if route == "wheel":
        call(*pip, "wheel", "--no-deps", source)
        (package,) = here.glob("*.whl")
        modules = {str(path.relative_to(ROOT)) for path in ROOT.glob("owns_petsc/**/*.py")}
        assert modules <= set(zipfile.ZipFile(package).namelist())
    else:
        git = "git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@localhost"
        for words in ("init",), ("add", "."), ("commit", "-m", "test"):
            call(*git, *words)
        package = f"git+{source.as_uri()}"
    call(*pip, "install", "--no-deps", "--target", "site", package)
    shutil.rmtree(source)
    site = {"PYTHONPATH": str(here / "site")}
    assert str(here) in call(
        sys.executable, "-c", "import owns_petsc as o; print(o.__file__)", **site
    )
    call("site/bin/owns-petsc", "new", "mixing_layer", **site)
    small = "--set=points=40", "--set=stations=4", "--set=length=4", "--no-plot"
    call("site/bin/owns-petsc", "run", "mixing_layer.py", *small, **site)
    assert owns.load("results/mixing_layer")[0]["p"].shape == (1, 4, 40)


@pytest.mark.parametrize("script, scheduler", [("slurm.sh", "scontrol"), ("pbs.sh", "qsub")])
def test_a_job_script_queues_itself_again(here, script, scheduler):
    (here / scheduler).write_text('#!/bin/sh\necho "queued $*"\n')
    (here / scheduler).chmod(0o755)
    (here / "nodes").write_text("a\na\n")
    case = write_case("case = helpers.duct()")
    job = {"SLURM_NTASKS": "2", "SLURM_JOB_ID": "7", "PBS_O_WORKDIR": ".", "PBS_NODEFILE": "nodes"}
    job |= {"CASE": case, "OWNS_VENV": sys.prefix, "PATH": f"{here}:{os.environ['PATH']}"}
    assert "queued" in call(ROOT / "scripts" / script, case, status=75, OWNS_WALLTIME="0.01", **job)
    log = call(ROOT / "scripts" / script, case, **job)
    assert "resuming" in log and "queued" not in log


def test_a_launcher_of_another_mpi_is_named():
    done = subprocess.run(
        [sys.executable, "-c", FOREIGN], env=ENVIRONMENT, capture_output=True, text=True, timeout=60
    )
    assert done.returncode == 2 and "belongs to another MPI" in done.stderr


# The launcher's word on the size is all that such a process has of it.
FOREIGN = """
import os, sys
from mpi4py import MPI
from owns_petsc.cli.main import main
os.environ["PMI_SIZE"] = "4"
sys.exit(main(["doctor"]))
"""
