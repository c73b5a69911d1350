# conda supplies Python, and pip the packages that pyproject.toml lists.
name: hydrolib-book
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.15
  - pip
  - pip:
      - -e .[dev]
