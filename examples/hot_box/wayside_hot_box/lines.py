"""The alarm as two relays, for the Modbus and GPIO drivers. A failed detector drops both."""

from wayside_hot_box.terminals import ALARM, Alarm


def _relays(alarm: Alarm) -> dict[str, float]:
    return {"normal": alarm.state == "normal", "hot": alarm.state == "hot"}


OUTPUTS = {ALARM.name: _relays}
