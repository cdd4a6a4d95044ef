# A student's image for Zero to JupyterHub. UNTRIED. From the repository's root:
#   docker build -f deploy/Dockerfile --build-arg HUB_VERSION=... -t REGISTRY/ppglab:TAG .
FROM python:3.12-slim

# The JupyterHub version of your Helm chart: hub and student must agree.
ARG HUB_VERSION
COPY . /opt/ppglab
RUN pip install --no-cache-dir "/opt/ppglab[biopac]" "jupyterhub==${HUB_VERSION}"

# The data and the compiled kernels live in the image, so the cluster needs no shared volume.
ENV PPGLAB_DATA=/srv/ppglab/data PPGLAB_COMPILED=/srv/ppglab/compiled \
    JUPYTER_CONFIG_PATH=/opt/ppglab/deploy/jupyter
RUN ppglab fetch --to "$PPGLAB_DATA" && NUMBA_CACHE_DIR="$PPGLAB_COMPILED" python -m ppglab._warm_up \
    && chmod -R a+rX /srv/ppglab

RUN useradd --create-home --uid 1000 jovyan
USER 1000
WORKDIR /home/jovyan
CMD ["sh", "/opt/ppglab/deploy/start-student"]
