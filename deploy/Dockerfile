# One image for every service. Build it from the repository's root.
ARG PYTHON_IMAGE=python:3.11-slim
# Must hold the same Python. It differs only where the wheels have to be brought in.
ARG BUILDER_IMAGE=python:3.11-slim

FROM ${BUILDER_IMAGE} AS builder
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY deploy deploy
COPY shared shared
COPY services services
# `wayside deploy` puts each package that adds equipment under deploy/equipment.
RUN python3 -m venv /opt/wayside \
    && /opt/wayside/bin/pip install --quiet --no-cache-dir --constraint constraints.txt '.[modbus,serial,gpio]' \
        $(find deploy -path 'deploy/equipment/*' -prune -type d) \
    && /opt/wayside/bin/pip uninstall --quiet --yes setuptools pip \
    && find /opt/wayside -type d -name tests -prune -exec rm -r {} +

FROM ${PYTHON_IMAGE}
COPY --from=builder /opt/wayside /opt/wayside
ENV PATH=/opt/wayside/bin:$PATH OMP_NUM_THREADS=1 PYTHONUNBUFFERED=1
USER 10001:10001
ENTRYPOINT ["wayside"]
