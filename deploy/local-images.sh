#!/usr/bin/env bash
# Makes the base images from this machine's own apt and pip sources, for a Docker engine that
# reaches no registry. It needs Debian and mmdebstrap, and prints the variables that choose them:
#
#     deploy/local-images.sh >> .env
#     docker compose up
#
# An image that is up to date is left alone. It exits 3 if the machine lacks what it needs.
set -euo pipefail
cd "$(dirname "$0")/.."

PYTHON=${PYTHON:-python3}
PYTHON_IMAGE=wayside-python:local
BUILDER_IMAGE=wayside-builder:local
BROKER_IMAGE=wayside-mosquitto:local

fail() {
    echo "error: $*" >&2
    exit 3
}

is_current() { # IMAGE RECIPE
    [ "$(docker image inspect --format '{{index .Config.Labels "wayside.recipe"}}' "$1" 2>/dev/null)" = "$2" ]
}

debian_sources() {
    # shellcheck disable=SC2016 # apt fills these in
    apt-get indextargets --format 'deb $(REPO_URI) $(RELEASE) main' \
        'Origin: Debian' 'Identifier: Packages' 'Component: main' | sort -u
}

debian_image() { # IMAGE PACKAGES COMMAND
    local image=$1 packages=$2 command=$3 suite recipe sources
    suite=$(. /etc/os-release && echo "${VERSION_CODENAME:-}")
    recipe="$suite $packages"
    is_current "$image" "$recipe" && return
    command -v mmdebstrap >/dev/null || fail "mmdebstrap is missing; apt-get install mmdebstrap"
    mapfile -t sources < <(debian_sources)
    ((${#sources[@]})) || fail "apt knows no Debian archive; run apt-get update"
    echo "Making $image" >&2
    # This machine's proxy and certificates serve for the download, and stay out of the image.
    apt-config dump Acquire::http Acquire::https >"$work/apt.conf"
    # shellcheck disable=SC2016 # mmdebstrap gives $1
    mmdebstrap --quiet --variant=essential --include="$packages" --aptopt="$work/apt.conf" \
        --dpkgopt='path-exclude=/usr/share/man/*' --dpkgopt='path-exclude=/usr/share/locale/*' \
        --dpkgopt='path-exclude=/usr/share/doc/*' --dpkgopt='path-include=/usr/share/doc/*/copyright' \
        --dpkgopt=force-unsafe-io \
        --customize-hook='rm -f "$1"/etc/apt/apt.conf.d/99mmdebstrap "$1"/etc/apt/sources.list' \
        "$suite" "$work/root.tar" "${sources[@]}" >&2 || fail "mmdebstrap could not fetch or unpack Debian"
    docker import --change "LABEL wayside.recipe=\"$recipe\"" --change "CMD $command" \
        --change 'ENV PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin' \
        "$work/root.tar" "$image" >/dev/null
}

# The Python image with a wheel of every dependency, so that a build needs no network.
builder_image() {
    local recipe version='import sys; print("%d.%d" % sys.version_info[:2])' wanted
    recipe=$({ docker image inspect --format '{{.Id}}' $PYTHON_IMAGE && cat constraints.txt pyproject.toml; } | cksum)
    is_current $BUILDER_IMAGE "$recipe" && return
    wanted=$(docker run --rm --network none $PYTHON_IMAGE python3 -c "$version")
    [ "$("$PYTHON" -c "$version")" = "$wanted" ] || fail "the wheels need Python $wanted; set PYTHON"
    echo "Making $BUILDER_IMAGE" >&2
    "$PYTHON" -m pip wheel --quiet --constraint constraints.txt --wheel-dir "$work/builder/wheels" \
        '.[modbus,serial,gpio]' hatchling >&2
    # As in the Dockerfile, a machine that it has no wheel for does without.
    "$PYTHON" -m pip download --quiet --constraint constraints.txt --only-binary :all: \
        --dest "$work/builder/wheels" lgpio >&2 || true
    rm "$work"/builder/wheels/wayside-*.whl
    docker build --quiet --force-rm --tag $BUILDER_IMAGE --file - "$work/builder" >/dev/null <<END
FROM $PYTHON_IMAGE
COPY wheels /wheels
ENV PIP_NO_INDEX=1 PIP_FIND_LINKS=/wheels
LABEL wayside.recipe="$recipe"
END
}

docker info >/dev/null 2>&1 || fail "no Docker engine answers"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
chmod 755 "$work"

debian_image $BROKER_IMAGE mosquitto,mosquitto-clients '["mosquitto", "-c", "/mosquitto/config/mosquitto.conf"]'
debian_image $PYTHON_IMAGE python3,python3-venv,libstdc++6 '["python3"]'
builder_image

echo "WAYSIDE_PYTHON_IMAGE=$PYTHON_IMAGE"
echo "WAYSIDE_BUILDER_IMAGE=$BUILDER_IMAGE"
echo "WAYSIDE_BROKER_IMAGE=$BROKER_IMAGE"
