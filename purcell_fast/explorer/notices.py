"""What the page is busy with, and its messages. Each topic's messages stay until that topic is taken up again."""

import html

from bokeh.models.ui import UIElement

from purcell_fast.explorer.jobs import Message
from purcell_fast.explorer.parts import button, words
from purcell_fast.text import printable

READY, COMPUTING = "Ready", "Computing"
_MOST_SHOWN = 4


class Notices:
    def __init__(self) -> None:
        self.status, self._board = words("status"), words("messages")
        self._dismiss = button("dismiss", "Dismiss", self._clear)
        self._dismiss.visible = False
        self._doing: dict[str, str] = {}
        self._messages: dict[str, list[Message]] = {}
        self._notes: dict[str, list[Message]] = {}

    def roots(self) -> list[UIElement]:
        return [self.status, self._board, self._dismiss]

    def begin(self, topic: str, doing: str) -> None:
        self._doing[topic] = doing
        self._show()

    def note(self, topic: str, message: Message) -> None:
        """A message to show when the topic's job ends."""
        self._notes[topic] = [message]

    def finish(self, topic: str, messages: list[Message]) -> None:
        self._doing.pop(topic, None)
        self._messages[topic] = self._notes.pop(topic, []) + messages
        self._show()

    def forget(self, topic: str) -> None:
        self._messages.pop(topic, None)

    def _clear(self) -> None:
        self._messages.clear()
        self._show()

    def _show(self) -> None:
        doing = min(self._doing.values(), key=lambda text: text != COMPUTING, default=None)
        self.status.text = f"{doing}…" if doing else READY
        distinct = dict.fromkeys(message for messages in self._messages.values() for message in messages)
        shown = sorted(distinct, key=lambda message: message.kind != "error")[:_MOST_SHOWN]
        lines = (
            f'<p class="{kind}"><b>{kind.capitalize()}:</b> {html.escape(printable(text))}</p>' for kind, text in shown
        )
        self._board.text, self._dismiss.visible = "".join(lines), bool(shown)
