"""The simulated network, which the campaign shares with `conform`."""

from wayside_services.launch.network import TICKS_PER_S, Machine, Network, Tamper

__all__ = ["TICKS_PER_S", "Machine", "Network", "Tamper"]
