# Helm values for a class that outgrows one machine. UNTRIED: no cluster has run them.
# Add HTTPS and your institution's sign-in. As it stands, nobody can sign in.
hub:
  config:
    JupyterHub:
      authenticator_class: "null"

singleuser:
  image:
    name: REGISTRY/ppglab # built from deploy/Dockerfile
    tag: TAG
  cmd: [sh, /opt/ppglab/deploy/start-student]
  defaultUrl: /lab/tree/ppglab-course/00_start_here.ipynb
  startTimeout: 600
  memory:
    guarantee: 1.5G
    limit: 2G
  cpu:
    guarantee: 0.5
    limit: 2
  storage:
    capacity: 2Gi
  extraEnv:
    PPGLAB_OFFLINE: "1"
    NUMBA_NUM_THREADS: "2"
    OMP_NUM_THREADS: "1"
    OPENBLAS_NUM_THREADS: "1"

cull:
  timeout: 7200

# Keeps room ready, so that a class signing in together does not wait for new machines.
scheduling:
  podPriority:
    enabled: true
  userPlaceholder:
    replicas: 10
