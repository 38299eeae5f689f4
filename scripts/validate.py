"""Check the answers at full size: .venv/bin/python scripts/validate.py

Errors are the relative L2 norm of the pressure on the physical domain, unless a line says more.
"""

from studies import (
    common,
    errors,
    figures,
    files,
    inlets,
    jets,
    jobs,
    methods,
    modes,
    plates,
    survey,
    two_way,
)

STUDIES = {
    "dipole": jets.dipole,
    "model": jets.model,
    "les": jets.les,
    "measured": jets.measured,
    "frequencies": jets.frequencies,
    "cartesian": jets.cartesian,
    "many": jets.many,
    "inlet": methods.inlet,
    "stochastic": methods.stochastic,
    "backward": methods.backward,
    "modes": modes.model,
    "modes-les": modes.les,
    "modes-sonic": modes.sonic,
    "modes-box": modes.box,
    "blasius": plates.blasius,
    "neutral": plates.neutral_points,
    "mach45": plates.second_mode,
    "modes-plate": plates.modes,
    "two-way-les": two_way.les_waves,
    "two-way-gains": two_way.les_gains,
    "two-way-forced": two_way.forced,
    "two-way-modes": two_way.modes,
    "two-way-plates": two_way.plates,
    "inlet-blasius": inlets.blasius,
    "inlet-supersonic": inlets.supersonic,
    "envelope": figures.envelope,
    "sound": figures.sources,
    "sound-jet": figures.jet,
    "verify": errors.verify,
    "verify-across": errors.verify_across,
    "global": errors.global_defaults,
    "diffusion": errors.marched_diffusion,
    "survey": survey.survey,
    "spreading": survey.spreading,
    "formats": files.formats,
    "plot3d": files.plate,
    "file-sizes": files.sizes,
    "kills": jobs.kills,
    "failures": jobs.failures,
    "flat": jobs.flat,
}

if __name__ == "__main__":
    common.main(STUDIES, __doc__)
