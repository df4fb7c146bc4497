"""The script that replaces a Compose service while trains run."""

from wayside_services.deploy.container import STATE

REPLACE_FILE = "replace.sh"

# Compose stops a container before it makes the next, so a stand-in has to bridge the gap.
REPLACE_SCRIPT = rf"""#!/bin/sh
# Made by `wayside deploy`. Replaces a service with no stop: a stand-in takes over from its
# container, and a new container takes over from the stand-in. Run it beside compose.yaml.
set -eu
service=${{1:?name the service to replace}}
compose="docker compose"
$compose version >/dev/null 2>&1 || compose=docker-compose

is_running() {{ [ "$(docker inspect -f '{{{{.State.Running}}}}' "$1")" = true ]; }}
# Waits for the first container to hand over, for as long as the second runs.
hands_over() {{
    for _ in $(seq 240); do
        is_running "$1" && is_running "$2" || break
        sleep 0.5
    done
    ! is_running "$1" && [ "$(docker wait "$1")" = 0 ]
}}

old=$($compose ps -q "$service")
if [ "$(echo "$old" | wc -w)" != 1 ] || ! is_running "$old"; then
    echo "error: $service is not running in just one container" >&2
    exit 2
fi
# Docker would start it again when it ends.
docker update --restart no "$old" >/dev/null
stand_in=$($compose run -d --no-deps -e WAYSIDE_TAKE_OVER=1 "$service") || stand_in=
if [ -z "$stand_in" ] || ! hands_over "$old" "$stand_in"; then
    if [ -n "$stand_in" ]; then
        docker logs --tail 3 "$stand_in" >&2
        docker rm -f "$stand_in" >/dev/null
    fi
    docker update --restart unless-stopped "$old" >/dev/null
    docker start "$old" >/dev/null
    echo "error: $service was not replaced" >&2
    exit 3
fi

docker exec "$stand_in" sh -c 'mkdir -p {STATE} && touch {STATE}/take-over'
$compose up -d --no-deps --force-recreate "$service"
if ! hands_over "$stand_in" "$stand_in"; then
    echo "error: $stand_in did not hand over; see the logs of $service" >&2
    exit 3
fi
docker rm "$stand_in" >/dev/null
echo "Replaced $service."
"""
