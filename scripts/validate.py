"""Check the answers at full size: .venv/bin/python scripts/validate.py

Errors are the relative L2 norm of the pressure on the physical domain, unless a line says more.
"""

from studies import common, jets

STUDIES = {
    "dipole": jets.dipole,
    "model": jets.model,
    "les": jets.les,
    "sweep": jets.sweep,
    "cartesian": jets.cartesian,
    "many": jets.many,
}

if __name__ == "__main__":
    common.main(STUDIES, __doc__)
