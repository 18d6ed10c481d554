"""One command, put together from Python's values."""

import functools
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
    """A job can be pickled, and opens its inputs each time that it makes figures."""

    def __init__(self, command: str, inputs: list[Input], keywords: Mapping[str, object]) -> None:
        """Besides the command's flags, `keywords` may have `config` and `strict`."""
        self._command = command
        self._files_in_memory: dict[str, bytes] = {}
        self._flags = dict(keywords)
        self._is_strict = bool(self._flags.pop("strict", False))
        self._is_live = bool(self._flags.get("live"))
        config = self._flags.pop("config", None)
        self._config = None if config is None else path_of("config", config)
        if config is None and not inputs:
            raise TypeError(f"{command}() needs an input, or a settings file as config that names one")
        self._inputs = [self._add_file(source) if isinstance(source, MemoryFile) else source for source in inputs]
        self._put_in_memory(self._flags)

    def _native_job(self) -> _native.Job:
        job = _native.Job(self._command)
        # STEP files are converted by the cascadio that is installed beside this package.
        if sys.executable:
            job.set_python(sys.executable)
        if self._config is not None:
            job.set_settings_file(self._config)
        for path, content in self._files_in_memory.items():
            job.add_file_in_memory(path, content)
        for source in self._inputs:
            if isinstance(source, Mesh):
                job.add_mesh(source.name, source.positions.tobytes(), source.triangles.tobytes(), source.rgba)
            else:
                job.add_input(source)
        add_flags(job, flags_of(self._command), self._flags)
        return job

    def _native_frames(self, play: bool, orbit: int | None, sweep: float | None, fps: int | None) -> _native.Sequence:
        job = self._native_job()
        return job.play(orbit, sweep, fps) if play or orbit is None else job.orbit(orbit, sweep, fps)

    def _native_plates(self, per_plate: int | None) -> _native.Sequence:
        return self._native_job().plates(per_plate)

    def _add_file(self, file: MemoryFile) -> str:
        """Gives the path by which the job finds it."""
        path = f"{MEMORY}/{file.name}"
        while path in self._files_in_memory:
            path = path.replace("/", "/another ", 1)
        self._files_in_memory[path] = file.content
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
            native, warnings = self._native_job().figure()
        figure = Figure(native, self._command, self._is_live)
        if self._is_strict:
            _demand_room(_without_room(figure.layout))
        # On a drawing every tag is meant to be seen.
        if self._command == "drawing" and (left_out := _without_room(figure.layout)):
            warnings.append(f"there is no room for {listed(left_out)}")
        warn_of(warnings, self._command)
        return figure

    def frames(self, play: bool, orbit: int | None, sweep: float | None, fps: int | None) -> Figures:
        """A moving picture. If it is strict, every frame is made once to be checked."""
        frames = Figures(functools.partial(self._native_frames, play, orbit, sweep, fps), is_moving=True)
        if self._is_strict:
            for frame in frames:
                _demand_room(_without_room(frame.layout))
        return frames

    def plates(self, per_plate: int | None) -> Figures:
        """The few that together name every part."""
        plates = Figures(functools.partial(self._native_plates, per_plate), is_moving=False)
        if plates.unshown:
            message = f"no plate can show {listed(plates.unshown)}"
            if self._is_strict:
                raise NoRoomError(message)
            warn_of([message], self._command)
        return plates
