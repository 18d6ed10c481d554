// Finds the faults of a layout from its geometry alone.

/** Shapes that share only an edge do not overlap. */
const TOUCH = 0.02;

export function overlap([x, y, width, height], [left, top, across, down]) {
  return (
    Math.min(x + width, left + across) - Math.max(x, left) > TOUCH &&
    Math.min(y + height, top + down) - Math.max(y, top) > TOUCH
  );
}

export function middle({ box: [x, y, width, height] }) {
  return [x + width / 2, y + height / 2];
}

function side([ax, ay], [bx, by], [x, y]) {
  return Math.sign((bx - ax) * (y - ay) - (by - ay) * (x - ax));
}

function cross([a, b], [c, d]) {
  return side(a, b, c) * side(a, b, d) < 0 && side(c, d, a) * side(c, d, b) < 0;
}

function segments(points) {
  return (points ?? []).slice(1).map((point, index) => [points[index], point]);
}

function rim([x, y, width, height]) {
  const [left, top, right, bottom] = [x + TOUCH, y + TOUCH, x + width - TOUCH, y + height - TOUCH];
  return segments([
    [left, top],
    [right, top],
    [right, bottom],
    [left, bottom],
    [left, top],
  ]);
}

function meet(lines, others) {
  return lines.some((line) => others.some((other) => cross(line, other)));
}

/** `partAt`, if given, tells the id at a pixel. */
export function faults({ size, labels }, partAt) {
  const found = [];
  for (const [index, label] of labels.entries()) {
    const [x, y, width, height] = label.box;
    const leader = segments(label.leader);
    const note = (isFault, what) => isFault && found.push(`'${label.text}' ${what}`);
    note(Math.min(x, y, size[0] - x - width, size[1] - y - height) < -TOUCH, "leaves the frame");
    note(label.kind === "external" && leader.length === 0, "has no leader");
    for (const [otherIndex, other] of labels.entries()) {
      note(meet(leader, rim(other.box)), `has its leader through '${other.text}'`);
      note(otherIndex < index && overlap(label.box, other.box), `lies on '${other.text}'`);
      note(otherIndex < index && meet(leader, segments(other.leader)), `crosses the leader of '${other.text}'`);
    }
    if (partAt && label.leader && !label.point) {
      note(!(label.members ?? [label.id]).includes(partAt(...label.leader[0])), "points at another part");
    }
  }
  return found;
}
