#!/usr/bin/env bash
# Starts the real viewer on the current display, in three ways, and sees that dragging in it changes the picture.
# Usage: window.sh PROGRAM SCRATCH_FOLDER [once], where "once" starts it only with the defaults.
set -euo pipefail

program="$1"
scratch="$2"
messages="$scratch/viewer.txt"
viewer=""
# The viewer keeps recent files and unsaved edits there.
export XDG_STATE_HOME="$scratch/state"
trap 'kill "$viewer" 2>/dev/null || true; cat "$messages"' EXIT

open_viewer() {
    "$program" view demo:gearbox "$@" 2>"$messages" &
    viewer=$!
    window="$(timeout 120 xdotool search --sync --name 'gearbox - mixlabel' | head -n 1)"
}

# Fails if it has ended by itself.
close_viewer() {
    kill "$viewer"
    wait "$viewer" || true
    cat "$messages"
}

# Saves the middle of the window once it shows a picture and has stopped changing.
capture() {
    local last="" now colors
    for _ in $(seq 90); do
        sleep 1
        import -window "$window" -crop 700x500+400+190 +repage "$1"
        read -r now colors < <(identify -format '%# %k\n' "$1")
        if [ "$now" = "$last" ] && [ "$colors" -gt 500 ]; then
            return
        fi
        last="$now"
    done
    echo "the window never came to rest on a picture" >&2
    return 1
}

drag() {
    local changed
    xdotool mousemove --window "$window" 300 130
    capture "$scratch/before.png"
    xdotool mousedown 1
    for x in 330 370 410 450; do
        xdotool sleep 0.2 mousemove --window "$window" "$x" 130
    done
    xdotool sleep 0.2 mouseup 1 mousemove --window "$window" 300 130
    # A software GPU may take a while over the last frame.
    for _ in $(seq 10); do
        capture "$scratch/after.png"
        changed="$(convert "$scratch/before.png" "$scratch/after.png" -compose difference -composite \
            -colorspace gray -threshold 5% -format '%[fx:int(100*mean)]' info:)"
        [ "$changed" -lt 10 ] || break
    done
    echo "dragging changed $changed% of the picture"
    [ "$changed" -ge 10 ]
}

echo "With the defaults"
open_viewer
drag
close_viewer
if [ "${3:-}" = once ]; then
    trap - EXIT
    exit
fi

echo "On the GPU, resized 40 times"
open_viewer --backend gpu
capture "$scratch/before.png"
for step in $(seq 40); do
    xdotool windowsize "$window" $((900 + step * 137 % 600)) $((560 + step * 89 % 320)) sleep 0.2
done
xdotool windowsize "$window" 1500 880
drag
close_viewer
grep -q 'drawing and labeling on' "$messages"
if grep -q 'the CPU has taken over' "$messages"; then
    echo "resizing turned the GPU off" >&2
    exit 1
fi

echo "On GL 3.3, which has no compute shaders"
export WGPU_BACKEND=gl MESA_GL_VERSION_OVERRIDE=3.3 MESA_GLES_VERSION_OVERRIDE=3.0
export MESA_EXTENSION_OVERRIDE=-GL_ARB_compute_shader
open_viewer --backend gpu
drag
close_viewer
grep -q 'the CPU has taken over' "$messages"
trap - EXIT
