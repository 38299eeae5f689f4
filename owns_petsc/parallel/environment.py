"""What the launcher and the user have set. Safe to import before NumPy and MPI."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_SIZE_VARIABLES = ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE")
_RANK_VARIABLES = ("OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK")


def launcher_size() -> int | None:
    """The number of ranks that an MPI launcher says it started."""
    return _first_number(_SIZE_VARIABLES)


def launcher_rank() -> int:
    """This process's rank according to the launcher, for messages before MPI has started."""
    return _first_number(_RANK_VARIABLES) or 0


def threads_chosen() -> bool:
    return any(name in os.environ for name in THREAD_VARIABLES)


def one_thread_if_launched() -> None:
    """Keep BLAS from starting a thread for each core in each rank, when NumPy is imported."""
    if launcher_size() and not threads_chosen():
        os.environ.update(dict.fromkeys(THREAD_VARIABLES, "1"))


@contextmanager
def no_network_search() -> Iterator[None]:
    """On one machine, spare Open MPI's start a third of a second of looking for a fast network."""
    settings = {}
    if not any(name.startswith(("OMPI_COMM", "PMI", "SLURM_STEP", "FLUX_")) for name in os.environ):
        settings = {"OMPI_MCA_ess_singleton_isolated": "1", "OMPI_MCA_pml": "ob1"}
    elif launcher_size() and launcher_size() == _first_number(("OMPI_COMM_WORLD_LOCAL_SIZE",)):
        settings = {"OMPI_MCA_pml": "ob1"}
    ours = {name: value for name, value in settings.items() if name not in os.environ}
    os.environ.update(ours)
    try:
        yield
    finally:
        for name in ours:
            del os.environ[name]


def _first_number(names: tuple[str, ...]) -> int | None:
    values = (os.environ.get(name, "") for name in names)
    return next((int(value) for value in values if value.isdigit()), None)
