# From the project's root:
#   docker build -f containers/Dockerfile -t stopelab .
#   docker run --rm --shm-size 1g --user "$(id -u):$(id -g)" -v "$PWD:/case" stopelab stopelab run case.toml
FROM --platform=linux/amd64 python:3.12-slim-bookworm

COPY . /opt/stopelab
RUN bash /opt/stopelab/containers/install.sh

# The user may have no home, and cannot write to the image.
ENV PATH=/opt/stopelab/.venv/bin:$PATH \
    XDG_CACHE_HOME=/tmp/cache \
    NUMBA_CACHE_DIR=/tmp/cache/numba \
    MPLCONFIGDIR=/tmp/cache/matplotlib
WORKDIR /case
CMD ["stopelab", "doctor"]
