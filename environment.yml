# For conda and Binder. The package itself comes next: `pip install -e .`, or postBuild.
name: ppglab
channels:
  - conda-forge
dependencies:
  - python=3.12
  - charset-normalizer>=3.4
  - h5py>=3.12
  - ipywidgets>=8.1.5
  - joblib>=1.4
  - jupyterlab>=4.3
  - llvmlite>=0.44
  - matplotlib>=3.10
  - numba>=0.61
  - numpy>=2.1
  - openpyxl>=3.1.5
  - pandas>=2.2.3
  - platformdirs>=4.3
  - psutil>=6.1
  - python-dateutil>=2.9
  - pywavelets>=1.8
  - requests>=2.32.3
  - scikit-learn>=1.6
  - scipy>=1.16
  - threadpoolctl>=3.5
  - tqdm>=4.67
  - urllib3>=2.2
  - pip
  - pip:
      - bioread>=2025.5.2
      - edfio>=0.4.18
      - jax>=0.5
      - keras>=3.9
      - lazy-loader>=0.4
      - wfdb>=4.3
