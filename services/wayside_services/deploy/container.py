"""What a container is told and how its health is checked, under Compose and Kubernetes alike."""

from collections.abc import Mapping

from wayside_services.deploy.keys import BROKER, HOME, KEYS
from wayside_services.deploy.logins import HEALTH_TOPIC

# Where a container finds the deployment's folder.
SETTINGS = "/etc/wayside"
STATE = f"{HOME}/state"
HEALTH_FILE = "/tmp/healthy"
# For a shell.
SERVICE_CHECK = f"find {HEALTH_FILE} -newermt '-3 seconds' | grep -q ."


def broker_port(tls: bool) -> int:
    return 8883 if tls else 1883


def service_variables(of_site: Mapping[str, str], tls: bool) -> dict[str, str]:
    """Those that every login has."""
    variables = {
        "WAYSIDE_BROKER": f"{'mqtts' if tls else 'mqtt'}://{BROKER}:{broker_port(tls)}",
        **of_site,
        "WAYSIDE_KEY_FILE": f"{KEYS}/key",
        "WAYSIDE_PASSWORD_FILE": f"{KEYS}/password",
        "WAYSIDE_STATE": STATE,
        "WAYSIDE_HEALTH_FILE": HEALTH_FILE,
        "WAYSIDE_WAIT": "60",
        "WAYSIDE_LOG_FORMAT": "json",
        "WAYSIDE_LOG_LEVEL": "info",
    }
    if tls:
        files = {"CA": "ca.pem", "CERT": "cert.pem", "CERT_KEY": "cert.key"}
        variables |= {f"WAYSIDE_{what}_FILE": f"{KEYS}/{name}" for what, name in files.items()}
    return variables


def broker_check(tls: bool) -> list[str]:
    """It finds its login in the folder that XDG_CONFIG_HOME names."""
    check = ["mosquitto_pub", "-h", "localhost", "-p", str(broker_port(tls)), "-t", HEALTH_TOPIC]
    if tls:
        check += ["--cafile", f"{KEYS}/ca.pem"]
        check += ["--cert", f"{KEYS}/cert.pem", "--key", f"{KEYS}/cert.key"]
    return [*check, "-n", "-q", "1"]
