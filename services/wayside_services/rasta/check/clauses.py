"""What a RaSTA stack must do. Each clause starts from a connection that is up and calm."""

from collections.abc import Callable

from wayside_services.rasta.check import basics, delays, forgeries, losses
from wayside_services.rasta.check.traffic import Traffic

# It may give a note for its finding.
Clause = Callable[[Traffic], str | None]

OPENING = "opening: completes a connection"
# Those that end the connection come last.
CLAUSES: dict[str, Clause] = {
    "heartbeat: sends one every T_h while idle": basics.heartbeat,
    "redundancy: sends each PDU on both channels": basics.both_channels,
    "confirmation: confirms each message and its time stamp": basics.confirmation,
    "delivery: delivers each message once, in order": basics.delivery,
    "flow control: keeps within our N_sendmax": basics.flow_control,
    "loss: asks again when a message shows a gap": losses.gap_before_message,
    "loss: asks again when a heartbeat shows a gap": losses.gap_before_heartbeat,
    "loss: asks again for a gap within a retransmission": losses.gap_within_retransmission,
    "loss: asks again for a gap at a retransmission's end": losses.gap_at_end_of_retransmission,
    "loss: answers a request after its heartbeat is lost": losses.its_heartbeat,
    "loss: retransmits a message that we missed": losses.its_message,
    "repetition: drops a datagram or a PDU that comes again": losses.repetition,
    "reordering: puts messages back in order": losses.reordering,
    "corruption: drops a datagram with a wrong check code": forgeries.wrong_check_code,
    "corruption: drops a PDU with a wrong safety code": forgeries.wrong_safety_code,
    "corruption: drops a PDU from another sender": forgeries.wrong_sender,
    "corruption: drops a PDU for another receiver": forgeries.wrong_receiver,
    "dead channel: goes on over either one alone": delays.one_channel_dead,
    "delay: stays up under a small one": delays.small_delay,
    "delay: accepts no heartbeat older than T_max": delays.late_heartbeats,
    "delay: accepts no message older than T_max": delays.late_messages,
    "dead channel: disconnects within T_max when all are dead": delays.all_channels_dead,
}
