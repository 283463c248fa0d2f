# From the project's folder: conda env create -f environment.yml && conda activate cwotce
# pyproject.toml lists the dependencies, and constraints.txt pins them.
name: cwotce
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11,<3.14
  - pip
  - pip:
      - -c constraints.txt
      - -e .
