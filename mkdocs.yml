site_name: owns_petsc
site_dir: build/manual
theme:
  name: readthedocs
  highlightjs: false
validation:
  omitted_files: warn
  anchors: warn
nav:
  - Home: index.md
  - Start:
      - installation.md
      - tutorial-jet.md
      - tutorial-plate.md
      - openfoam.md
      - gallery.md
  - Use:
      - case-files.md
      - data-files.md
      - choosing-a-method.md
      - resolvent.md
      - sound.md
      - boundary-layers.md
      - curved-walls.md
      - steady-vortices.md
      - snapshots.md
      - results.md
      - errors.md
      - parallel.md
      - restart.md
  - Look up:
      - reference.md
      - glossary.md
      - troubleshooting.md
  - Understand:
      - method.md
      - two-way.md
      - validation.md
      - performance.md
      - extending.md
