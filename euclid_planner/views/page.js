"use strict";
// Plays a plan on the stage of page.stage.js. The robots are on a canvas of their own.

const data = JSON.parse($("#data").textContent);
const [points, yaws, waypoints] = [data.points, data.yaws, data.waypoints].map(unpack);

const POINT = 10; // numbers: the time, then position, velocity and acceleration
const WAYPOINT = 7; // numbers: the position, then its robot, tolerance, dwell and yaw
const PALE = 0.25; // the opacity of trails, and of waypoints with a dwell
const SERIES = ["#1f6fb5", "#c75b12"];
const MANY = 300; // robots, whose paths are off at first
const MOST_LABELS = 250; // in view; zoom in to see the names of more
const count = data.names.length, robots = [...data.names.keys()];
const state = { time: 0, playing: false, pointer: null, picked: undefined, isStageStale: true, isDue: false };

// Motion

// The point at which a robot's piece begins, and the quintic Hermite curve on it at this time.
function pieceAt(robot, time) {
  let low = data.first[robot], high = data.first[robot + 1] - 1;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (points[middle * POINT] <= time) low = middle; else high = middle;
  }
  const start = points[low * POINT], h = points[(low + 1) * POINT] - start;
  const s = Math.min((time - start) / h, 1), r = 1 - s, s3 = s ** 3, r3 = r ** 3;
  const rise = s3 * (10 - 15 * s + 6 * s * s);
  // Of values with their first and second derivatives `gap` apart, from index a to index b.
  const blend = (values, a, b, gap) => values[a] + rise * (values[b] - values[a])
    + h * (s * r3 * (1 + 3 * s) * values[a + gap] - r * s3 * (1 + 3 * r) * values[b + gap])
    + h * h / 2 * (s * s * r3 * values[a + 2 * gap] + r * r * s3 * values[b + 2 * gap]);
  return [low, blend];
}

function positionAt(robot, time) {
  const [point, blend] = pieceAt(robot, time);
  return [1, 2, 3].map((i) => blend(points, point * POINT + i, (point + 1) * POINT + i, 3));
}

function yawAt(robot, time) {
  const [point, blend] = pieceAt(robot, time);
  return blend(yaws, 3 * point, 3 * point + 3, 1);
}

function tracePath(pen, robot) {
  pen.moveTo(...project(positionAt(robot, 0)));
  for (let point = data.first[robot]; point < data.first[robot + 1] - 1; point++) {
    const start = points[point * POINT], span = points[(point + 1) * POINT] - start;
    const steps = count > MANY ? 2 : 6;
    for (let step = 1; step <= steps; step++) {
      pen.lineTo(...project(positionAt(robot, start + span * step / steps)));
    }
  }
}

// Drawing

function drawPlanned(pen) {
  drawWaypoints(pen);
  pen.globalAlpha = 0.5;
  if ($("#paths").checked) robots.forEach((robot) => stroke(pen, data.colours[robot], () => tracePath(pen, robot)));
}

function drawWaypoints(pen) {
  for (let at = 0; at < waypoints.length; at += WAYPOINT) {
    const [robot, tolerance, dwell, yaw] = waypoints.subarray(at + 3, at + WAYPOINT), place = project(waypoints, at);
    pen.globalAlpha = PALE;
    if (dwell) fillDisc(pen, data.colours[robot], place, data.radii[robot]);
    pen.globalAlpha = 0.5;
    stroke(pen, data.colours[robot], () => traceDisc(pen, place, data.radii[robot]));
    drawSpoke(pen, data.colours[robot], waypoints.subarray(at, at + 3), data.radii[robot], yaw);
    if (!tolerance) continue;
    pen.setLineDash([4, 3]);
    stroke(pen, data.colours[robot], () => traceDisc(pen, place, tolerance));
    pen.setLineDash([]);
  }
  Object.assign(pen, { globalAlpha: 1, fillStyle: "#666", textAlign: "center" });
  for (const [index, text] of data.dwellLabels) {
    const [x, y] = project(waypoints, index * WAYPOINT);
    pen.fillText(text, x, y + pixelsOf(data.radii[waypoints[index * WAYPOINT + 3]]) + 13);
  }
  pen.textAlign = "left";
}

function drawTrails(pen) {
  const since = Math.max(state.time - data.headway, 0), steps = count > MANY ? 6 : 24;
  Object.assign(pen, { globalAlpha: PALE, lineCap: "round", lineJoin: "round" });
  for (const robot of robots) {
    pen.lineWidth = 2 * pixelsOf(data.radii[robot]);
    stroke(pen, data.colours[robot], () => {
      for (let step = 0; step <= steps; step++) {
        pen.lineTo(...project(positionAt(robot, since + (state.time - since) * step / steps)));
      }
    });
  }
  Object.assign(pen, { globalAlpha: 1, lineCap: "butt" });
}

// Rings both robots of a span, and joins them.
function pointOut(pen, { robot, blocker }, places) {
  const both = blocker === NOBODY ? [robot] : [robot, blocker];
  pen.lineWidth = 1.5;
  pen.setLineDash([4, 3]);
  stroke(pen, "#222", () => both.forEach((one) => pen.lineTo(...places[one])));
  pen.setLineDash([]);
  pen.lineWidth = 3;
  both.forEach((one) => stroke(pen, one === robot ? "#222" : ACTIVITIES[WAITS].blocked, () =>
    pen.arc(places[one][0], places[one][1], pixelsOf(data.radii[one]) + RING, 0, 2 * Math.PI)));
  return both;
}

function drawFleet() {
  const pen = cleared($("#fleet")), { clientWidth: width, clientHeight: height } = $("main");
  const positions = robots.map((robot) => positionAt(robot, state.time)), places = positions.map((p) => project(p));
  const seen = robots.filter((robot) => {
    const [x, y] = places[robot], radius = pixelsOf(data.radii[robot]);
    return x > -radius && y > -radius && x < width + radius && y < height + radius;
  });
  if (data.camera) seen.sort((one, other) => places[other][2] - places[one][2]);
  if (data.headway) drawTrails(pen);
  pen.lineWidth = 1.5;
  for (const robot of seen) {
    fillDisc(pen, data.colours[robot], places[robot], data.radii[robot]);
    if (yaws.length) drawSpoke(pen, "#222", positions[robot], data.radii[robot], yawAt(robot, state.time));
  }

  const span = timeline.pointedOut, ringed = span ? pointOut(pen, span, places) : [];
  const label = (robot, text) => {
    // Of two ringed robots the lower has its label below it, so that the labels stay apart.
    const [x, y] = places[robot], gap = pixelsOf(data.radii[robot]) + 4 + RING * ringed.includes(robot);
    const isLower = ringed.length > 1 && robot === ringed[+(places[ringed[1]][1] >= places[ringed[0]][1])];
    const baseline = isLower ? y + gap + 9 : y - gap;
    write(pen, text, "#222", x, baseline);
  };
  const isUnder = (robot) =>
    Math.hypot(places[robot][0] - state.pointer[0], places[robot][1] - state.pointer[1]) < pixelsOf(data.radii[robot]) + 4;
  const picked = state.picked = state.pointer ? seen.findLast(isUnder) : undefined;
  if ($("#names").checked && seen.length <= MOST_LABELS) {
    seen.filter((robot) => robot !== picked && !ringed.includes(robot)).forEach((robot) => label(robot, data.names[robot]));
  }
  const isCurrent = span && (span === timeline.hovered || span.start <= state.time && state.time <= span.end);
  ringed.filter((robot) => robot !== picked).forEach((robot) =>
    label(robot, robot === span.robot && isCurrent ? timeline.sentence(span) : data.names[robot]));
  if (picked !== undefined) {
    pen.lineWidth = 2.5;
    stroke(pen, data.colours[picked], () => tracePath(pen, picked));
    const where = positions[picked].slice(0, data.camera ? 3 : 2).map((value, axis) => (value + data.centre[axis]).toFixed(2));
    label(picked, `${data.names[picked]} (${where.join(", ")})`);
  }
  $("#hint").textContent = $("#names").checked && seen.length > MOST_LABELS ? "Zoom in to see the names"
    : data.camera ? "Drag to turn, with Shift to move; scroll to zoom" : "Drag to move; scroll to zoom";
}

function drawChart(id) {
  const canvas = $(`#${id} canvas`), pen = cleared(canvas), series = Object.entries(data.charts[id]);
  const { clientWidth: width, clientHeight: height } = canvas, share = state.time / data.duration;
  const all = series.flatMap(([, values]) => values), low = Math.min(0, ...all), high = Math.max(1e-9, ...all);
  const level = (value) => height - 3 - (value - low) / (high - low) * (height - 20);
  Object.assign(pen, { fillStyle: "#666" });
  for (const value of [0, high]) {
    stroke(pen, "#ddd", () => [0, width].forEach((x) => pen.lineTo(x, level(value))));
    pen.fillText(+value.toPrecision(3), 0, level(value) - 3);
  }
  series.forEach(([name, values], index) => {
    const last = values.length - 1;
    stroke(pen, SERIES[index], () => values.forEach((value, i) => pen.lineTo(i / last * width, level(value))));
    $(`#${id} figcaption`).children[index].textContent = `${name} ${values[Math.round(share * last)].toFixed(3)}`;
  });
  stroke(pen, "#222", () => [0, height].forEach((y) => pen.lineTo(share * width, y)));
}

function draw() {
  if (state.isStageStale) stage.draw(drawPlanned);
  state.isStageStale = false;
  drawFleet();
  timeline.draw();
  Object.keys(data.charts).forEach(drawChart);
  $("#scrub").value = state.time;
  $("#clock").textContent = `${state.time.toFixed(2)} / ${data.duration.toFixed(2)} s`;
  $("#play").textContent = state.playing ? "Pause" : "Play";
}

function redraw(hasViewChanged = false) {
  state.isStageStale ||= hasViewChanged;
  if (state.isDue) return;
  const asked = performance.now();
  state.isDue = true;
  requestAnimationFrame(() => {
    state.isDue = false;
    if (state.playing) {
      state.time = Math.min(state.time + (performance.now() - asked) / 1000 * parseFloat($("#playback-speed").value), data.duration);
      state.playing = state.time < data.duration;
      redraw();
    }
    draw();
  });
}

// Controls

function togglePlay() {
  if (state.time >= data.duration) state.time = 0;
  state.playing = !state.playing;
  redraw();
}

function seek(time) {
  Object.assign(state, { time: Math.min(Math.max(time, 0), data.duration), playing: false });
  redraw();
}

const timeline = new Timeline(), stage = new Stage(data);
document.title = $("h1").textContent = data.title;
$("#caption").textContent = data.caption;
$("#scrub").max = data.duration;
$("#names").checked = data.isNamed;
$("#paths").checked = count <= MANY;
for (const option of $("#playback-speed").options) option.textContent += " ×";
for (const [id, series] of Object.entries(data.charts)) {
  Object.keys(series).forEach((_, index) => {
    $(`#${id} figcaption`).appendChild(document.createElement("span")).style.color = SERIES[index];
  });
  const canvas = $(`#${id} canvas`);
  canvas.onpointerdown = canvas.onpointermove = (event) => {
    if (event.buttons) seek(event.offsetX / canvas.clientWidth * data.duration);
  };
}
$("#play").onclick = togglePlay;
$("#fit").onclick = onresize = () => stage.fit();
$("#scrub").oninput = (event) => seek(+event.target.value);
$("#names").onchange = $("#places").onchange = $("#paths").onchange = () => redraw(true);
$("main").onpointermove = (event) => { state.pointer = event.buttons ? null : [event.offsetX, event.offsetY]; redraw(); };
$("main").onpointerdown = () => { if (state.picked !== undefined) timeline.select(state.picked); };
$("main").onpointerleave = () => { state.pointer = null; redraw(); };
steerCamera($("main"), data.camera);
onkeydown = (event) => {
  if (event.key === " " && event.target === document.body) togglePlay();
  if (event.key === "Escape") timeline.select(undefined);
};
stage.fit();
draw();
