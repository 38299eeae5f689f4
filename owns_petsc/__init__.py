"""Linear response of jets and shear layers by one-way Navier-Stokes marching.

Importing this package starts neither MPI nor PETSc; `run` does.
"""

from .parallel.environment import one_thread_if_launched

one_thread_if_launched()

from .api import run
from .files.results import Result, load
from .problem.analyses import Eigenmode, Response, Spectrum
from .problem.boundaries import FarField, Periodic, SlipWall, Symmetry
from .problem.case import Case
from .problem.domains import Axisymmetric, Cartesian, Planar
from .problem.errors import InputError, SolverError
from .problem.fields import Forcing, Profile
from .problem.flow import Gas, MeanFlow
from .problem.grids import clustered
from .problem.methods import OWNSP, OWNSR, Global
from .problem.parameters import parameter
from .problem.sampled import Sampled
from .version import __version__

__all__ = [
    "OWNSP",
    "OWNSR",
    "Axisymmetric",
    "Cartesian",
    "Case",
    "Eigenmode",
    "FarField",
    "Forcing",
    "Gas",
    "Global",
    "InputError",
    "MeanFlow",
    "Periodic",
    "Planar",
    "Profile",
    "Response",
    "Result",
    "Sampled",
    "SlipWall",
    "SolverError",
    "Spectrum",
    "Symmetry",
    "__version__",
    "clustered",
    "load",
    "parameter",
    "run",
]
