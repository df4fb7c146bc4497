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
# lgpio is gpiozero's pin library. It has wheels only for 64-bit machines, up to Python 3.12.
RUN python3 -m venv /opt/wayside \
    && /opt/wayside/bin/pip install --quiet --no-cache-dir --constraint constraints.txt '.[modbus,serial,gpio]' \
        $(find deploy -path 'deploy/equipment/*' -prune -type d) \
    && { /opt/wayside/bin/pip install --quiet --no-cache-dir --constraint constraints.txt --only-binary :all: lgpio \
        || echo "lgpio has no wheel for this machine, so the image has no pin library" >&2; } \
    && /opt/wayside/bin/pip uninstall --quiet --yes setuptools pip \
    && find /opt/wayside -type d -name tests -prune -exec rm -r {} +

FROM ${PYTHON_IMAGE}
# osmium's wheel leaves this library to the system, and python:*-slim lacks it.
RUN /sbin/ldconfig -p | grep -q 'libexpat\.so\.1 ' \
    || { apt-get update -qq && apt-get install -qq -y --no-install-recommends libexpat1 \
        && rm -r /var/lib/apt/lists/*; }
COPY --from=builder /opt/wayside /opt/wayside
RUN /opt/wayside/bin/python3 -B -c 'import osmium'
ENV PATH=/opt/wayside/bin:$PATH OMP_NUM_THREADS=1 PYTHONUNBUFFERED=1
USER 10001:10001
ENTRYPOINT ["wayside"]
