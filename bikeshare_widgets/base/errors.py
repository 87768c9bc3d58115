"""The two ways in which a call ends early, and the messages that errors and warnings carry."""


class Message(str):
    """A warning or a refusal. As a plain ``str`` it is all that Python and the commands say.

    Parameters
    ----------
    fact
        What is so. A reader who will never run the product is told only this.
    way_out
        What to do about it, complete in plain words: "Give the number of bikes."
    options
        The arguments and flags that do it: "bikes=, --bikes". They close the text, in brackets.
    in_app
        The way out in the app, where that is another.

    An f-string or ``+`` leaves the plain text alone. `joined` keeps the fields.
    """

    fact: str
    options: str
    for_app: str

    def __new__(
        cls, fact: str, way_out: str = "", options: str = "", *, in_app: str | None = None
    ) -> "Message":
        text = f"{fact} {way_out}".strip()
        self = super().__new__(cls, f"{text.removesuffix('.')} ({options})." if options else text)
        self.fact, self.options = fact, options
        self.for_app = text if in_app is None else f"{fact} {in_app}".strip()
        return self


class Note(Message):
    """A warning that could not change a decision, which a report may fold away."""


def for_board(text: str) -> str:
    """Return a text without its ways out."""
    return text.fact if isinstance(text, Message) else text


def for_app(text: str) -> str:
    """Return a text for a page, which has fields in place of flags and arguments."""
    return text.for_app if isinstance(text, Message) else text


def joined(*texts: str) -> Message:
    """Return some sentences as one message, in which each keeps its way out."""
    whole = Message(" ".join(filter(None, texts)))
    whole.fact = " ".join(filter(None, map(for_board, texts)))
    whole.for_app = " ".join(filter(None, map(for_app, texts)))
    whole.options = ", ".join(t.options for t in texts if isinstance(t, Message) and t.options)
    return whole


class InputError(ValueError):
    """Bad input. Its ``message``, a `Message`, names the thing, its value and the way out."""

    def __init__(
        self, fact: str = "", way_out: str = "", options: str = "", *, in_app: str | None = None
    ) -> None:
        is_whole = not (way_out or options or in_app)
        self.message = joined(fact) if is_whole else Message(fact, way_out, options, in_app=in_app)
        super().__init__(self.message)


class Cancelled(Exception):
    """The caller set ``cancel`` before there was any result to keep."""
