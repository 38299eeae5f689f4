"""Linear response of jets and shear layers by one-way Navier-Stokes marching.

Importing this package starts neither MPI nor PETSc; `run` does.
"""

from .parallel.environment import one_thread_if_launched

one_thread_if_launched()

from .api import run
from .files.flat import to_xarray
from .files.growth import amplitude, growth_rate, n_factor
from .files.results import Result, load
from .files.snapshots import Snapshots
from .files.statistics import error_psd, psd
from .problem.analyses import Eigenmode, Resolvent, Response, Spectrum
from .problem.boundaries import FarField, Periodic, SlipWall, Symmetry, Wall
from .problem.case import Case
from .problem.domains import Axisymmetric, Cartesian, Planar
from .problem.ensemble import Ensemble
from .problem.errors import InputError, SolverError, Stopped
from .problem.fields import Forcing, Profile, Weights
from .problem.flow import Gas, MeanFlow
from .problem.grids import clustered
from .problem.methods import OWNSO, OWNSP, OWNSR, PSE, ExactProjection, Global, TwoWay
from .problem.parameters import parameter
from .problem.plate import FlatPlate
from .problem.sampled import Sampled
from .problem.viscosity import PowerLaw, Sutherland
from .version import __version__

__all__ = [
    "OWNSO",
    "OWNSP",
    "OWNSR",
    "PSE",
    "Axisymmetric",
    "Cartesian",
    "Case",
    "Eigenmode",
    "Ensemble",
    "ExactProjection",
    "FarField",
    "FlatPlate",
    "Forcing",
    "Gas",
    "Global",
    "InputError",
    "MeanFlow",
    "Periodic",
    "Planar",
    "PowerLaw",
    "Profile",
    "Resolvent",
    "Response",
    "Result",
    "Sampled",
    "SlipWall",
    "Snapshots",
    "SolverError",
    "Spectrum",
    "Stopped",
    "Sutherland",
    "Symmetry",
    "TwoWay",
    "Wall",
    "Weights",
    "__version__",
    "amplitude",
    "clustered",
    "error_psd",
    "growth_rate",
    "load",
    "n_factor",
    "parameter",
    "psd",
    "run",
    "to_xarray",
]
