"""Arguments that name a file, and how a shell completes them."""

import glob
import os

import click
from click.shell_completion import CompletionItem

from rbc_emulator import bundled


class Name(click.ParamType):  # type: ignore[type-arg]
    """A path, or the name of a bundled file of these kinds. The command resolves it."""

    def __init__(self, name: str, *kinds: bundled.Kind, local: bool = True) -> None:
        self.name = name
        self._kinds = kinds
        self._local = local

    def shell_complete(
        self, ctx: click.Context, param: click.Parameter, incomplete: str
    ) -> list[CompletionItem]:
        # Up to the next slash, as for folders. "suite/" beside "suite" keeps the shell from
        # closing the word with a space.
        words = {
            incomplete + "".join(name.removeprefix(incomplete).partition("/")[:2])
            for kind in self._kinds
            for name in bundled.names(kind)
            if name.startswith(incomplete)
        }
        if self._local:
            if not words:
                return [CompletionItem(incomplete, type="file")]
            # A shell completes either our words or its files, so these must be among the words.
            for path in glob.glob(f"{glob.escape(incomplete)}*"):
                words |= {path, f"{path}/"} if os.path.isdir(path) else {path}
        return [CompletionItem(word) for word in sorted(words)]


_PROFILES: tuple[bundled.Kind, ...] = ("line", "train", "scenario", "key")

A_FILE = Name("FILE")
A_FOLDER = Name("FOLDER")
A_LINE = Name("LINE", "line")
A_TRAIN = Name("TRAIN", "train")
A_SCENARIO = Name("SCENARIO", "scenario")
A_CAPTURE = Name("FILE", "capture")
A_KEY_FILE = Name("FILE", "key")
A_PROFILE = Name("FILE", *_PROFILES)
A_BUNDLED_PROFILE = Name("NAME", *_PROFILES, local=False)
