"""Analysis files, which hold a command of the program."""

import inspect
import os
import pathlib
from collections.abc import Callable
from typing import Any

from . import _native
from ._chain import Chain, identify
from ._options import EffectOptions, FitOptions
from ._results import Path

# The commands that have a call of their own. Those with a True read events.
COMMANDS = {"fit": True, "identify": True, "reconstruct": True, "extract": True, "sample": False, "study": False}

# They say how the program shows and stores a result, which is here left to the caller.
OF_THE_PROGRAM = {"json", "threads", "output", "report", "plots", "toys_csv"}

PATHS = {"response", "background_sample", "reference"}
VERBATIM = {"with", "tree", "chain_ids"}

# Each time that one of these is given is a list of its own.
GROUPS = {"unordered", "opposite", "calibration_masses"}


def scalar(text: str) -> int | float | str:
    for kind in int, float:
        try:
            return kind(text)
        except ValueError:
            continue
    return text.strip()


def parsed(text: str) -> Any:
    """What follows a flag, as a number, a word, a list of them, or a dict of those."""
    if "=" not in text.split(",")[0]:
        values = [scalar(part) for part in text.split(",")]
        return values if len(values) > 1 else values[0]
    named: dict[str, list[str]] = {}
    own: list[str] = []
    for part in text.split(","):
        name, has_a_name, value = part.rpartition("=")
        if has_a_name:
            own = named.setdefault(name.strip(), [])
        own.append(value)
    return {name: parsed(",".join(values)) for name, values in named.items()}


def keyword_value(key: str, given: bool | list[str], folder: pathlib.Path) -> Any:
    if isinstance(given, bool):
        return given
    text = ",".join(given)
    if key in PATHS:
        return folder / text
    if key == "calibration":
        return [folder / name for name in given]
    if key in VERBATIM:
        return text
    if key == "particles":
        return text.split(",")
    if key == "columns":
        return {meaning.strip(): name.strip() for meaning, _, name in (it.partition("=") for it in text.split(","))}
    if key in GROUPS:
        return [group if isinstance(group, list | dict) else [group] for group in map(parsed, given)]
    return parsed(text)


class Analysis:
    """The command in a file that `cascade run` takes. Its `options` are the keywords of the call that `run` makes."""

    def __init__(self, path: Path) -> None:
        os.stat(path)
        self.command, description, files, settings = _native.read_analysis(path)
        folder = pathlib.Path(path).parent
        if self.command not in COMMANDS:
            advice = _native.nearest_or_all(self.command, list(COMMANDS))
            raise ValueError(f"{path}: Python cannot run {self.command!r}: {advice}")
        if (description is None) != (self.command == "identify"):
            raise ValueError(f"{path}: every command but identify needs a 'chain', and --chain has the key 'chain-ids'")
        if bool(files) != COMMANDS[self.command]:
            raise ValueError(f"{path}: {self.command} {'reads no' if files else 'needs'} 'files'")

        keys = {key.replace("-", "_"): given for key, given in settings if given is not False}
        options = {key: keyword_value(key, given, folder) for key, given in keys.items() if key not in OF_THE_PROGRAM}
        self.chain = None if description is None else Chain(description, options.pop("with", None))
        self.files = [folder / name for name in files]
        self.options: dict[str, Any] = {"chain" if key == "chain_ids" else key: value for key, value in options.items()}

        effects = EffectOptions if self.command in ("sample", "extract") else FitOptions
        known = [*inspect.signature(self._call()).parameters, *effects.__annotations__]
        for key in self.options.keys() - known:
            advice = _native.nearest_or_all(key, [*known, "with", "chain_ids", *OF_THE_PROGRAM])
            raise ValueError(f"{path}: {self.command} has no option {key!r} in Python: {advice}")

    def _call(self) -> Callable[..., Any]:
        call: Callable[..., Any] = getattr(self.chain, self.command) if self.chain else identify
        return call

    def run(self, **overrides: Any) -> Any:
        """Returns the result, and writes no file. `events=` takes the place of the files."""
        events = {"events": self.files} if self.files else {}
        return self._call()(**events | self.options | overrides)

    def __repr__(self) -> str:
        return f"<Analysis: {self.command} with {self.chain or 'every chain'}, {self.options}>"
