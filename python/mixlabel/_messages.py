"""The library's errors and warnings, in the words of Python."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from . import _native
from ._errors import Error, GraphicsError, InputError, MissingFileError, warn
from ._flags import flags_of, keyword_of

MEMORY = "<memory>"
"""The folder of files that are in memory. No file on disk is hidden by one of them."""

_FILE_IN_MEMORY = re.compile(rf"{MEMORY}/([^/]*?)\.(?:tif|glb|geojson|json|nrrd|nii)\b")
_SETTING = re.compile(r"the setting `([\w.-]+)(?: = ([^`]*))?`")
_OUT_OF_RANGE = re.compile(r"^([a-z][\w.-]*)()(?= is .*, but must be)")
_FLAG = re.compile(r"(?<![\w-])--([a-z][a-z-]*)")


def reworded(message: str, command: str) -> str:
    """Puts keywords in place of settings and flags, and arguments in place of files in memory."""
    flags = flags_of(command).values()

    def name_setting(match: re.Match[str]) -> str:
        key, value = match.groups()
        keyword = next((keyword_of(flag.name) for flag in flags if key in (flag.key, flag.name)), None)
        if keyword is None:
            return match[0]
        return f"`{keyword}={value!r}`" if value else f"`{keyword}`"

    def name_flag(match: re.Match[str]) -> str:
        is_known = any(flag.name == match[1] for flag in flags)
        return f"`{keyword_of(match[1])}`" if is_known else match[0]

    message = _FILE_IN_MEMORY.sub(r"\1", message)
    message = _OUT_OF_RANGE.sub(name_setting, message)
    message = _SETTING.sub(name_setting, message)
    return _FLAG.sub(name_flag, message)


def warn_of(messages: Iterable[str], command: str) -> None:
    """Gives each of the library's warnings."""
    for message in messages:
        warn(reworded(message, command))


def _error(failure: _native.Failure, command: str) -> Error:
    kind, message, path = failure.args
    error_type: type[Error] = InputError
    if kind == "graphics":
        error_type = GraphicsError
    elif kind == "file" and "there is no such file" in message:
        error_type = MissingFileError
    error = error_type(reworded(message, command))
    if path is not None and not str(path).startswith(MEMORY):
        error.path = str(path)
    return error


@contextmanager
def translated(command: str) -> Iterator[None]:
    """Turns the library's errors into this package's exceptions."""
    try:
        yield
    except _native.Failure as failure:
        raise _error(failure, command) from None
