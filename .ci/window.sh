#!/usr/bin/env bash
# Starts the real viewer on the current display, drags in it, and sees the picture change.
# Usage: window.sh PROGRAM SCRATCH_FOLDER
set -euo pipefail

"$1" view demo:gearbox &
viewer=$!
trap 'kill "$viewer" 2>/dev/null || true' EXIT
window="$(timeout 120 xdotool search --sync --name 'gearbox - mixlabel' | head -n 1)"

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

xdotool mousemove --window "$window" 300 70
capture "$2/before.png"
xdotool mousedown 1
for x in 330 370 410 450; do
    xdotool sleep 0.2 mousemove --window "$window" "$x" 70
done
xdotool sleep 0.2 mouseup 1 mousemove --window "$window" 300 70
capture "$2/after.png"

changed="$(convert "$2/before.png" "$2/after.png" -compose difference -composite -colorspace gray \
    -threshold 5% -format '%[fx:int(100*mean)]' info:)"
echo "dragging changed $changed% of the picture"
kill -0 "$viewer"
[ "$changed" -ge 10 ]
