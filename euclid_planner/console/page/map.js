// Draws the fleet on the stage of page.stage.js, and tells what is under a finger.

const COLOURS = {
  driving: "#2f74dd", "making way": "#9061d9", dwelling: "#23a065", acting: "#0f9aa3", queued: "#dcaa12",
  waiting: "#f0641e", parking: "#86add6", idle: "#a2abb6", paused: "#2b323c", stopped: "#68727f",
  joining: "#c9cfd6", stalled: "#d61f2c", silent: "#a61e6b",
};
const CLOSED = "#c81e2b", INK = "#1b2430";
const MOST_NAMES = 60; // in view; zoom in to see the names of more
const SMALLEST = 3.5; // px of a robot's radius
const REACH = 14; // px within which a click is on something

const onStage = ([x, y]) => project([x - state.site.centre[0], y - state.site.centre[1], 0]);
const onFloor = ([x, y]) => [(x - camera.x) / camera.scale + state.site.centre[0], (camera.y - y) / camera.scale + state.site.centre[1]];
const sizeOf = (robot) => Math.max(robot.radius * camera.scale, SMALLEST);
const isSameLane = ([a, b], [c, d]) => a === c && b === d || a === d && b === c;

function trace(pen, points) {
  points.forEach((point, index) => pen[index ? "lineTo" : "moveTo"](...onStage(point).slice(0, 2)));
}

function traceFlat(pen, values) {
  for (let at = 0; at < values.length; at += 2) pen[at ? "lineTo" : "moveTo"](...onStage([values[at], values[at + 1]]).slice(0, 2));
}

// Frames come five times a second, so a robot glides from where it was drawn to where it is.
function poseOf({ from, position, heading }) {
  const share = Math.min((performance.now() - state.shownAt) / state.gap, 1);
  if (!from || share === 1) return { position, heading };
  const turn = Math.atan2(Math.sin(heading - from.heading), Math.cos(heading - from.heading));
  return {
    position: position.map((value, axis) => from.position[axis] + share * (value - from.position[axis])),
    heading: heading - (1 - share) * turn,
  };
}

function drawHeat(pen) {
  const cells = state.statistics?.cells ?? [], most = cells.reduce((best, cell) => Math.max(best, cell[3]), 0);
  for (const [x, y, side, seconds] of cells) {
    const [u, v] = onStage([x, y]), radius = Math.max(1.1 * side * camera.scale, 9), glow = pen.createRadialGradient(u, v, 0, u, v, radius);
    glow.addColorStop(0, `rgb(228 44 20 / ${0.85 * (seconds / most) ** 0.7})`);
    glow.addColorStop(1, "rgb(255 170 40 / 0)");
    Object.assign(pen, { fillStyle: glow }).fillRect(u - radius, v - radius, 2 * radius, 2 * radius);
  }
}

function drawClosures(pen) {
  const { closed_lanes: lanes, closed_zones: zones } = state.frame;
  Object.assign(pen, { lineWidth: 5, lineCap: "butt" }).setLineDash([7, 5]);
  for (const lane of lanes.length ? state.site.lanes : []) {
    if (lanes.some((one) => isSameLane(one, lane))) stroke(pen, CLOSED, () => trace(pen, lane[2]));
  }
  Object.assign(pen, { lineWidth: 2 }).setLineDash([]);
  for (const [, rings] of state.site.zones.filter(([name]) => zones.includes(name))) {
    stroke(pen, CLOSED, () => rings.forEach((ring) => trace(pen, [...ring, ring[0]])));
    Object.assign(pen, { fillStyle: hatching(pen, CLOSED) }).fill("evenodd");
  }
}

function drawFloor(pen) {
  pen.save();
  if ($("#heat").checked) drawHeat(pen);
  drawClosures(pen);
  pen.restore();
}

function drawArrow(pen, [x, y], [u, v], gap, head) {
  const angle = Math.atan2(v - y, u - x), tip = [u - gap * Math.cos(angle), v - gap * Math.sin(angle)];
  pen.moveTo(x, y);
  pen.lineTo(...tip);
  for (const side of [-0.5, 0.5]) {
    pen.moveTo(...tip);
    pen.lineTo(tip[0] - head * Math.cos(angle + side), tip[1] - head * Math.sin(angle + side));
  }
}

// Held space is as wide as the robot, and its route a line.
function drawTraces(pen, robots, picked) {
  for (const robot of robots.filter((one) => one.held?.length > 2)) {
    Object.assign(pen, { lineWidth: 2 * sizeOf(robot), globalAlpha: 0.2 });
    stroke(pen, COLOURS[robot.phase], () => traceFlat(pen, robot.held));
  }
  Object.assign(pen, { lineWidth: 1.2, globalAlpha: robots.length > MOST_NAMES ? 0.22 : 0.6 });
  if ($("#routes").checked) stroke(pen, COLOURS.driving, () => robots.forEach((one) => traceFlat(pen, one.route ?? [])));
  Object.assign(pen, { lineWidth: 3, globalAlpha: 1 });
  if (picked?.route) stroke(pen, COLOURS.driving, () => traceFlat(pen, picked.route));
  for (const radius of picked?.goal ? [3, sizeOf(picked) + RING] : []) {
    stroke(pen, COLOURS.driving, () => pen.arc(...onStage(picked.goal).slice(0, 2), radius, 0, 2 * Math.PI));
  }
}

function drawFleet() {
  const pen = Object.assign(cleared($("#fleet")), { lineCap: "round", lineJoin: "round" }), [width, height] = stageSize();
  const located = [...state.robots.values()].filter((robot) => robot.position), chain = chainOf(state.picked);
  for (const robot of located) robot.spot = onStage((robot.pose = poseOf(robot)).position).slice(0, 2);
  const seen = located.filter(({ spot: [x, y] }) => x > -200 && y > -200 && x < width + 200 && y < height + 200);
  drawTraces(pen, seen, chain[0]);
  const drawWaits = (robots, colour, head) => stroke(pen, colour, () => robots.forEach(({ spot, blocker }) => {
    const other = state.robots.get(blocker);
    if (spot && other?.spot) drawArrow(pen, spot, other.spot, sizeOf(other) + 2, head);
  }));
  pen.lineWidth = 1.3;
  drawWaits(seen.filter((robot) => robot.phase === "waiting"), COLOURS.waiting, 5);
  pen.lineWidth = 2.5;
  drawWaits(chain, INK, 9);
  for (const robot of seen) {
    const [x, y] = robot.spot, size = sizeOf(robot), { heading } = robot.pose;
    Object.assign(pen, { fillStyle: COLOURS[robot.phase], lineWidth: Math.min(size / 4, 2) });
    stroke(pen, "#fff", () => pen.arc(x, y, size + pen.lineWidth / 2, 0, 2 * Math.PI));
    pen.fill();
    if (size < 6 || !state.site.hasHeadings) continue;
    stroke(pen, "#fff", () => [0, size].forEach((reach) => pen.lineTo(x + reach * Math.cos(heading), y - reach * Math.sin(heading))));
  }
  const ringed = chain.filter((robot) => robot.spot);
  for (const robot of ringed) {
    pen.lineWidth = robot === chain[0] ? 3 : 1.5;
    stroke(pen, INK, () => pen.arc(...robot.spot, sizeOf(robot) + RING - 1, 0, 2 * Math.PI));
  }
  pen.font = "600 12px system-ui, sans-serif";
  for (const robot of $("#names").checked && seen.length <= MOST_NAMES ? seen : ringed) {
    write(pen, robot.name, INK, robot.spot[0], robot.spot[1] - sizeOf(robot) - RING - 3);
  }
}

// The nearest of some things, if it is within reach.
function nearest(things, distanceOf) {
  return things.map((one) => [distanceOf(one), one]).filter(([away]) => away <= REACH).sort(([a], [b]) => a - b)[0]?.[1];
}

function toSegment([x, y], [a, b], [c, d]) {
  const share = Math.min(Math.max(((x - a) * (c - a) + (y - b) * (d - b)) / ((c - a) ** 2 + (d - b) ** 2 || 1), 0), 1);
  const foot = [a + share * (c - a), b + share * (d - b)];
  return { foot, away: Math.hypot(x - foot[0], y - foot[1]) };
}

// At a point of the stage. On a lane, the point of the floor is moved onto its line.
function thingsAt(spot) {
  const away = ([x, y]) => Math.hypot(x - spot[0], y - spot[1]), point = onFloor(spot), pen = $("#fleet").getContext("2d");
  const pieces = state.site.lanes.flatMap((lane) => lane[2].slice(1).map((end, index) => ({ lane, ...toSegment(point, lane[2][index], end) })));
  const piece = nearest(pieces, (one) => one.away * camera.scale);
  const zones = state.site.zones.filter(([, rings]) => {
    pen.beginPath();
    rings.forEach((ring) => trace(pen, ring));
    return pen.isPointInPath(...spot.map((value) => value * devicePixelRatio), "evenodd");
  });
  return {
    robot: nearest([...state.robots.values()].filter((one) => one.spot), (one) => away(one.spot) - sizeOf(one) + REACH / 2),
    place: nearest(state.site.places, ([, position]) => away(onStage(position)))?.[0],
    lane: piece?.lane.slice(0, 2),
    zones: zones.map(([name]) => name),
    point: piece?.foot ?? point,
  };
}
