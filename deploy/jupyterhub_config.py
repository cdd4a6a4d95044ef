"""A JupyterHub for one class on one machine. docs/classroom.md says how to set it up.

Students sign in with their accounts on this machine, and each server runs as its student.
"""

import os
import sys
import sysconfig
from pathlib import Path

c = get_config()  # noqa: F821 (JupyterHub provides it)
here = Path(__file__).absolute().parent

# Loopback only: passwords must travel by HTTPS, so put a web server with a certificate in front.
c.JupyterHub.bind_url = "http://127.0.0.1:8000"
c.PAMAuthenticator.allowed_groups = {"ppglab"}

scripts = sysconfig.get_path("scripts")
c.ConfigurableHTTPProxy.command = [str(Path(scripts, "configurable-http-proxy"))]

c.Spawner.cmd = ["sh", str(here / "start-student")]
c.Spawner.default_url = "/lab/tree/ppglab-course/00_start_here.ipynb"
c.Spawner.mem_limit = "2G"  # not enforced by this spawner: ppglab reads it and clears idle kernels
c.Spawner.start_timeout = c.Spawner.http_timeout = 300  # seconds; a class signs in all at once
c.Spawner.environment = {
    "PATH": os.pathsep.join([scripts, os.defpath]),
    "JUPYTER_CONFIG_PATH": str(here / "jupyter"),
    "PPGLAB_DATA": os.environ.get("PPGLAB_DATA", "/srv/ppglab/data"),
    "PPGLAB_COMPILED": os.environ.get("PPGLAB_COMPILED", "/srv/ppglab/compiled"),
    "PPGLAB_OFFLINE": "1",
    # Or every student would start a thread for each of the machine's cores.
    "NUMBA_NUM_THREADS": "2",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
}

# Stop a server after two idle hours. Its files stay.
c.JupyterHub.services = [
    {
        "name": "culler",
        "command": [sys.executable, "-m", "jupyterhub_idle_culler", "--timeout=7200"],
    }
]
c.JupyterHub.load_roles = [
    {
        "name": "culler",
        "services": ["culler"],
        "scopes": ["list:users", "read:users:activity", "read:servers", "delete:servers"],
    }
]
