"""Compute a small round jet with OpenFOAM: python scripts/openfoam_jet.py FOLDER

The jet is 50 mm wide and leaves at 100 m/s. simpleFoam solves it with the k-epsilon model, on a
wedge of 5 degrees. Debian's package `openfoam` has the two programs that this needs.
"""

import math
import os
import shutil
import subprocess
import sys
from pathlib import Path

RADIUS, SPEED, LENGTH, HEIGHT = 0.025, 100.0, 0.8, 0.25  # in metres and seconds
ITERATIONS = 800

SCHEMES = """
ddtSchemes { default steadyState; }
gradSchemes { default Gauss linear; }
divSchemes {
    default bounded Gauss upwind;
    div(phi,U) bounded Gauss limitedLinearV 1;
    div((nuEff*dev2(T(grad(U))))) Gauss linear;
}
laplacianSchemes { default Gauss linear corrected; }
interpolationSchemes { default linear; }
snGradSchemes { default corrected; }
"""
SOLUTION = """
solvers {
    p { solver GAMG; smoother GaussSeidel; tolerance 1e-8; relTol 0.05; }
    "(U|k|epsilon)" { solver smoothSolver; smoother symGaussSeidel; tolerance 1e-9; relTol 0.1; }
}
SIMPLE { nNonOrthogonalCorrectors 0; }
relaxationFactors { fields { p 0.3; } equations { ".*" 0.7; } }
"""
CONTROL = f"""
application simpleFoam; startFrom startTime; startTime 0; stopAt endTime; endTime {ITERATIONS};
deltaT 1; writeControl timeStep; writeInterval {ITERATIONS}; writePrecision 9;
"""


def mesh() -> str:
    """Two blocks: the jet's own width, and the air round it. Both are finest at the lip."""
    cos, sin = math.cos(math.radians(2.5)), math.sin(math.radians(2.5))
    points = [(x, 0.0, 0.0) for x in (0, LENGTH)] + [
        (x, r * cos, side * r * sin)
        for r in (RADIUS, HEIGHT)
        for side in (-1, 1)
        for x in (0, LENGTH)
    ]
    return f"""
vertices ({" ".join("({} {} {})".format(*point) for point in points)});
blocks (
    hex (0 1 3 2 0 1 5 4) (80 20 1) simpleGrading (6 0.4 1)
    hex (2 3 7 6 4 5 9 8) (80 40 1) simpleGrading (6 30 1)
);
boundary (
    nozzle {{ type patch; faces ((0 4 2 0)); }}
    coflow {{ type patch; faces ((2 4 8 6)); }}
    open {{ type patch; faces ((1 3 5 1) (3 7 9 5) (6 8 9 7)); }}
    back {{ type wedge; faces ((0 2 3 1) (2 6 7 3)); }}
    front {{ type wedge; faces ((0 1 5 4) (4 5 9 8)); }}
);
"""


def field(units: str, nozzle: str, ambient: str, ends: str | None = None) -> str:
    inlets = ends or f"nozzle {{ type fixedValue; value uniform {nozzle}; }}\n" + (
        f"coflow {{ type fixedValue; value uniform {ambient}; }}\nopen {{ type zeroGradient; }}"
    )
    return (
        f"dimensions [{units} 0 0 0 0];\ninternalField uniform {ambient};\n"
        f'boundaryField {{\n{inlets}\n"(front|back)" {{ type wedge; }}\n}}\n'
    )


def files() -> dict[str, str]:
    """A slow stream round the jet keeps the iteration steady."""
    pressure = (
        '"(nozzle|coflow)" { type zeroGradient; }\nopen { type fixedValue; value uniform 0; }'
    )
    computed = '"(nozzle|coflow|open)" { type calculated; value uniform 0; }'
    return {
        "system/blockMeshDict": mesh(),
        "system/controlDict": CONTROL,
        "system/fvSchemes": SCHEMES,
        "system/fvSolution": SOLUTION,
        "constant/transportProperties": "transportModel Newtonian; nu 1.5e-5;",
        "constant/turbulenceProperties": "simulationType RAS; "
        "RAS { RASModel kEpsilon; turbulence on; }",
        "0/U": field("0 1 -1", f"({SPEED} 0 0)", f"({SPEED / 50} 0 0)"),
        "0/p": field("0 2 -2", "0", "0", pressure),
        "0/k": field("0 2 -2", "6", "0.1"),
        "0/epsilon": field("0 2 -3", "700", "1"),
        "0/nut": field("0 2 -1", "0", "0", computed),
    }


def main(folder: Path) -> None:
    if not shutil.which("simpleFoam"):
        sys.exit("simpleFoam is not on the path; on Debian, apt-get install openfoam")
    if folder.exists():
        sys.exit(f"{folder} exists; choose another folder")
    for name, body in files().items():
        kind = {"0/U": "volVectorField"}.get(
            name, "volScalarField" if "0/" in name else "dictionary"
        )
        head = f"version 2.0; format ascii; class {kind}; object {Path(name).name};"
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(f"FoamFile\n{{\n{head}\n}}\n{body}\n")
    environment = {"WM_PROJECT_DIR": "/usr/share/openfoam"} | dict(os.environ)
    for program in "blockMesh", "simpleFoam":
        with open(folder / f"log.{program}", "w") as log:
            if subprocess.run([program], cwd=folder, env=environment, stdout=log).returncode:
                sys.exit(f"{program} failed; see {log.name}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
