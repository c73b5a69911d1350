# conda supplies Python, and pip the packages that pyproject.toml lists.
name: hydrolib-book
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - pip:
      - click>=8.2
      - cvxpy>=1.6
      - filelock>=3.13
      - ipykernel>=6.29
      - joblib>=1.4
      - jupyter-book>=1.0.4,<2
      - jupytext>=1.16
      - lazy-loader>=0.4
      - markdown-it-py>=3
      - matplotlib>=3.9
      - numpy>=2
      - openpyxl>=3.1
      - pandas>=3
      - papermill>=2.6
      - platformdirs>=4
      - pooch>=1.8
      - pydantic>=2.7
      - pyyaml>=6
      - scikit-learn>=1.6
      - scipy>=1.13
      - sphinx-exercise>=1.2
      - sphinx-mathjax-offline>=0.0.2
      - statsmodels>=0.15
      - threadpoolctl>=3.5
      - tqdm>=4.66
      - -e .[dev]
