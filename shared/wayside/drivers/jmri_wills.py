"""Which retained states of a model railway are newer than their reporter's last crash.

A broker gives no age with a retained message, and JMRI never takes back its retained will. So once
a lost reporter is heard again, its will is replaced by a note of the topics that it has renewed.
"""

from collections.abc import Collection

LOST = b"lost"
_GONE = (LOST, b"offline")
_NOTE = b"renewed"


class Will:
    """One will topic. `topics` are the states that its reporter gives to this driver."""

    def __init__(self, topics: Collection[str]) -> None:
        self._topics = frozenset(topics)
        # What has been reported since the last crash. None if no crash is on record.
        self._renewed: set[str] | None = None
        # A node that says `offline` says `online` too, and a note must not cover that.
        self._takes_note = False

    @staticmethod
    def says_gone(text: bytes) -> bool:
        return text.lower() in _GONE

    def is_current(self, topic: str) -> bool:
        """Whether the state that is retained on a topic was reported after the last crash."""
        return self._renewed is None or topic in self._renewed

    def hear(self, text: bytes, retained: bool) -> bytes | None:
        """Take what came on the will topic. Gives what must be retained there instead, if any."""
        word, *lines = text.split(b"\n")
        listed = {line.decode(errors="replace") for line in lines}
        self._takes_note = word.lower() in (LOST, _NOTE)
        if self.says_gone(text):
            self._renewed = set()
        elif word != _NOTE:
            self._renewed = None
        elif retained or self._renewed is None:
            self._renewed = listed
        elif (listed & self._topics) - self._renewed:
            # A note was on its way when the reporter crashed again, and has covered the new will.
            return LOST
        else:
            self._renewed |= listed
        return None

    def renew(self, topic: str) -> bytes | None:
        """A state has come live. Gives the note to retain on the will topic, if that is news."""
        if self._renewed is None or topic in self._renewed or not self._takes_note:
            return None
        self._renewed.add(topic)
        return b"\n".join([_NOTE, *sorted(name.encode() for name in self._renewed)])
