"""Long calls leave Python free, and stop on Ctrl-C."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from support import PROGRAM

import mixlabel

# It would run for many minutes. The limits on time below only tell a hang.
ENDLESS_FRAMES = 30_000
PATIENCE = 60


def fork_layout(azimuth):
    return mixlabel.model("demo:fork", azimuth=azimuth, size=(400, 300)).layout


def wait_for_an_unfinished_file(process):
    deadline = time.monotonic() + PATIENCE
    while not any(path.stat().st_size for path in Path().iterdir()):
        assert process.poll() is None
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_other_threads_run_during_a_call():
    frames = mixlabel.model("demo:gearbox", orbit=40, size=(400, 300))
    saving = threading.Thread(target=frames.save, args=["orbit.gif"])
    saving.start()
    saw_it_unfinished = False
    while saving.is_alive():
        saw_it_unfinished |= any(path.name != "orbit.gif" for path in Path().iterdir())
    assert saw_it_unfinished
    assert Path("orbit.gif").exists()


def test_ctrl_c_stops_a_call_and_leaves_no_file():
    script = f"""
import signal
import mixlabel
# A job in the background, as in CI, starts with Ctrl-C ignored.
signal.signal(signal.SIGINT, signal.default_int_handler)
frames = mixlabel.model("demo:gearbox", orbit={ENDLESS_FRAMES}, size=(400, 300))
try:
    frames.save("orbit.gif")
except KeyboardInterrupt:
    print("stopped; then", len(frames[1].layout["labels"]) > 0)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True) as process:
        try:
            wait_for_an_unfinished_file(process)
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=PATIENCE)[0] == "stopped; then True\n"
        finally:
            process.kill()
    assert not list(Path().iterdir())


def test_ctrl_c_stops_the_command_and_leaves_no_file():
    arguments = ["model", "demo:gearbox", "--orbit", str(ENDLESS_FRAMES), "--size", "400x300", "-o", "orbit.gif"]
    # Tests that run in the background inherit an ignored Ctrl-C.
    with subprocess.Popen(["env", "--default-signal=INT", PROGRAM, *arguments]) as process:
        try:
            wait_for_an_unfinished_file(process)
            process.send_signal(signal.SIGINT)
            assert process.wait(PATIENCE) == 130
        finally:
            process.kill()
    assert not list(Path().iterdir())


def test_calls_on_several_threads_give_what_they_give_alone():
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(fork_layout, range(0, 80, 10))) == [fork_layout(angle) for angle in range(0, 80, 10)]


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_can_label():
    expected = fork_layout(20)
    with multiprocessing.get_context("fork").Pool(1) as processes:
        assert processes.apply_async(fork_layout, [20]).get(PATIENCE) == expected


@pytest.mark.parametrize(("backend", "expected"), [("auto", "cpu"), ("gpu", "cannot use the GPU")])
def test_a_forked_process_leaves_the_gpu_of_its_parent_alone(backend, expected):
    script = f"""
import os
import mixlabel

frames = mixlabel.model("demo:fork", orbit=3, size=(200, 150), backend="{backend}")
first = frames[0]
if os.fork() == 0:
    try:
        print(frames[2].layout["backend"], flush=True)
    except Exception as error:
        print(error, flush=True)
    del frames, first
    os._exit(0)
assert os.wait()[1] == 0
print(frames[1].layout["backend"])
"""
    # An adapter that is named is taken as a hardware one would be.
    environment = {**os.environ, "WGPU_ADAPTER_NAME": "llvmpipe"}
    output = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True, timeout=PATIENCE)
    in_child, in_parent = output.splitlines()
    assert expected in in_child
    assert in_parent == "gpu"
