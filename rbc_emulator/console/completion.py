"""What may be typed next."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from prompt_toolkit.completion import CompleteEvent, Completer, Completion, PathCompleter
from prompt_toolkit.document import Document

from etcs_stack.errors import InputError, printable
from rbc_emulator.console.syntax import split_keys, split_line, split_values
from rbc_emulator.console.vocabulary import Word


class Snapshot(NamedTuple):
    """What the terminal's thread may know of the bench. It is replaced, never changed."""

    words: Mapping[str, Word]
    engines: tuple[int, ...] = ()
    status: str = ""
    chosen: int | None = None


class OrderCompleter(Completer):
    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot

    def get_completions(
        self, document: Document, complete_event: CompleteEvent
    ) -> Iterable[Completion]:
        text = document.text_before_cursor
        done, _, begun = text.rpartition(" ")
        if text.lstrip().startswith("save "):
            path = Document(text.lstrip().removeprefix("save").lstrip())
            yield from PathCompleter(expanduser=True).get_completions(path, complete_event)
            return
        try:
            choices = self._choices(done, begun)
        except InputError:
            return
        for choice, help_ in choices.items():
            if choice.lower().startswith(begun.lower()):
                yield Completion(choice, -len(begun), printable(choice), help_)

    def _choices(self, done: str, begun: str) -> dict[str, str]:
        words, engines, *_ = self.snapshot
        _, name, rest = split_line(done)
        if not name and begun.startswith("@"):
            return {f"@{engine}": "" for engine in engines}
        if name in ("use", "cab"):
            return {} if rest else {str(engine): "" for engine in engines}
        word = Word("", under=words)
        only_names = name == "help"
        if only_names:
            _, name, rest = split_line(rest)
        while name and word.under:
            word = word.under.get(name, Word(""))
            if word.under:
                _, name, rest = split_line(rest)
        if word.under or only_names:
            return {name: each.summary for name, each in word.under.items()}
        return _keys_and_values(word, rest, begun)


def _keys_and_values(word: Word, rest: str, begun: str) -> dict[str, str]:
    name, has_value, _ = begun.partition("=")
    if has_value:
        key = word.keys.get(name.lower())
        return {f"{name}={choice}": "" for choice in key.choices} if key else {}
    first, pairs = split_keys(rest)
    count = len(split_values(first))
    given = {*word.unnamed[:count], *(name.lower() for name, _ in pairs)}
    keys = {f"{name}=": key.help for name, key in word.keys.items() if name not in given}
    due = word.keys[word.unnamed[count]] if count < len(word.unnamed) and not pairs else None
    return dict.fromkeys(due.choices if due and due.required else (), "") | keys
