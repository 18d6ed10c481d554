"""One command, put together from Python's values."""

import json
import os
import sys
from collections.abc import Mapping

from . import _native
from ._errors import NoRoomError, listed, wrong_type
from ._figures import Figure, Figures
from ._flags import add_flags, flags_of
from ._inputs import Input, MemoryFile, Mesh
from ._inputs.pictures import background_file
from ._inputs.surfaces import points_files
from ._inputs.tables import names_file, table_file
from ._layout import Layout
from ._messages import MEMORY, translated, warn_of
from ._values import path_of


def _pins_file(pins: object) -> MemoryFile:
    if isinstance(pins, Figure):
        pins = pins.layout
    if not isinstance(pins, Mapping):
        raise wrong_type("pins", pins, ["a path", "a layout", "a Figure"])
    return MemoryFile("pins.json", json.dumps(pins, default=lambda number: number.tolist()).encode())


def _without_room(layout: Layout) -> list[str]:
    return [part["text"] for part in layout["unplaced"] if part["reason"] == "no-room"]


def _demand_room(left_out: list[str]) -> None:
    if left_out:
        raise NoRoomError(f"there is no room for {listed(left_out)}")


class Job:
    """It is used up by the method that makes its figures."""

    def __init__(self, command: str, inputs: list[Input], keywords: Mapping[str, object]) -> None:
        """Besides the command's flags, `keywords` may have `config` and `strict`."""
        self._command = command
        self._native = _native.Job(command)
        self._names_in_memory: set[str] = set()
        # STEP files are converted by the cascadio that is installed beside this package.
        if sys.executable:
            self._native.set_python(sys.executable)

        flags = dict(keywords)
        self._is_strict = bool(flags.pop("strict", False))
        self._is_live = bool(flags.get("live"))
        config = flags.pop("config", None)
        if config is not None:
            self._native.set_settings_file(path_of("config", config))
        elif not inputs:
            raise TypeError(f"{command}() needs an input, or a settings file as config that names one")
        for source in inputs:
            self._add_input(source)
        self._put_in_memory(flags)
        with translated(command):
            add_flags(self._native, flags_of(command), flags)

    def _add_input(self, source: Input) -> None:
        if isinstance(source, Mesh):
            self._native.add_mesh(source.name, source.positions.tobytes(), source.triangles.tobytes(), source.rgba)
        elif isinstance(source, MemoryFile):
            self._native.add_input(self._add_file(source))
        else:
            self._native.add_input(source)

    def _add_file(self, file: MemoryFile) -> str:
        """Gives the path by which the job finds it."""
        path = f"{MEMORY}/{file.name}"
        while path in self._names_in_memory:
            path = path.replace("/", "/another ", 1)
        self._names_in_memory.add(path)
        self._native.add_file_in_memory(path, file.content)
        return path

    def _put_in_memory(self, flags: dict[str, object]) -> None:
        """Where a flag that names a file has the file's content, it gets a name for that."""
        writers = {
            "names": names_file,
            "tags": lambda tags: table_file("tags", tags),
            "pins": _pins_file,
            "background": background_file,
        }
        for name, write in writers.items():
            value = flags.get(name)
            if name in flags_of(self._command) and not isinstance(value, str | os.PathLike | None):
                flags[name] = self._add_file(value if isinstance(value, MemoryFile) else write(value))
        if flags.get("points") is not None:
            flags["points"] = points_files(flags["points"])
        for name in ["points", "regions"]:
            if isinstance(files := flags.get(name), list):
                flags[name] = [self._add_file(file) if isinstance(file, MemoryFile) else file for file in files]

    def figure(self) -> Figure:
        """A single one."""
        with translated(self._command):
            native, warnings = self._native.figure()
        figure = Figure(native, self._command, self._is_live)
        if self._is_strict:
            _demand_room(_without_room(figure.layout))
        # On a drawing every tag is meant to be seen.
        if self._command == "drawing" and (left_out := _without_room(figure.layout)):
            warnings.append(f"there is no room for {listed(left_out)}")
        warn_of(warnings, self._command)
        return figure

    def orbit(self, frame_count: int, sweep: float | None, fps: int | None) -> Figures:
        """If it is strict, every frame is made once to be checked."""
        with translated(self._command):
            frames = Figures(self._native.orbit(frame_count, sweep, fps), is_orbit=True)
        if self._is_strict:
            for frame in frames:
                _demand_room(_without_room(frame.layout))
        return frames

    def plates(self, per_plate: int | None) -> Figures:
        """The few that together name every part."""
        with translated(self._command):
            plates = Figures(self._native.plates(per_plate), is_orbit=False)
        if plates.unshown:
            message = f"no plate can show {listed(plates.unshown)}"
            if self._is_strict:
                raise NoRoomError(message)
            warn_of([message], self._command)
        return plates
