"""What Binder needs beyond deploy/jupyter. postBuild puts both among Jupyter's settings."""

import os

c = get_config()  # noqa: F821 (Jupyter provides it)

c.LabApp.default_url = "/lab/tree/notebooks/00_start_here.ipynb"
os.environ.setdefault("MEM_LIMIT", "2000000000")  # mybinder.org's, in bytes
