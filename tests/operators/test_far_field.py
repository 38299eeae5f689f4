import numpy as np
import pytest
from helpers import error, solve
from scipy.special import hankel1

import owns_petsc as owns


@pytest.mark.parametrize("method", [owns.OWNSP(), owns.Global()], ids=repr)
@pytest.mark.parametrize("mach", [0, 0.4])
def test_a_source_radiates_without_reflection(method, mach):
    """Outside a Gaussian source in still air, and by a Lorentz change of variables in a stream."""
    k, width, squeeze = 2 * np.pi, 0.15, np.sqrt(1 - mach**2)

    def phase(x):
        return np.exp(-1j * k * mach * x / squeeze**2)

    def source(x, y):
        return np.exp(-((x / squeeze) ** 2 + y**2) / width**2) * phase(x)

    def potential(x, y):
        """Solves (laplacian - D^2) potential = source, where D = -i k + mach d/dx."""
        strength = np.pi * width**2 * np.exp(-((k * width / squeeze) ** 2) / 4)
        return -0.25j * strength * hankel1(0, k / squeeze * np.hypot(x / squeeze, y)) * phase(x)

    result = solve(
        domain=owns.Planar(np.linspace(-1.5, 1.5, 40), np.linspace(-1, 1, 50)),
        mean=owns.MeanFlow(u=mach),
        omega=k,
        analysis=owns.Response(owns.Forcing(p=source), direction="both"),
        method=method,
    )
    x, y = np.meshgrid(result.x, result.y, indexing="ij")
    slope = (potential(x + 1e-5, y) - potential(x - 1e-5, y)) / 2e-5
    exact, far = 1j * k * potential(x, y) - mach * slope, np.hypot(x, y) > 0.6
    assert error(result["p"][0][far], exact[far]) < 0.01
