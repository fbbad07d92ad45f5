"use strict";
// Plays a plan. What stands still is on one canvas, drawn only when the view changes; the robots
// are on another. Positions are relative to data.centre, and are drawn in parallel projection.

const $ = (selector) => document.querySelector(selector);
const data = JSON.parse($("#data").textContent);
const unpack = (text) => {
  const raw = atob(text), bytes = new Uint8Array(raw.length);
  for (let i = 0; i < raw.length; i++) bytes[i] = raw.charCodeAt(i);
  return new Float64Array(bytes.buffer);
};
const [points, yaws, waypoints, keepOut, faces, balls, walls] =
  ["points", "yaws", "waypoints", "keepOut", "faces", "balls", "walls"].map((key) => unpack(data[key]));

const POINT = 10; // numbers: the time, then position, velocity and acceleration
const WAYPOINT = 7; // numbers: the position, then its robot, tolerance, dwell and yaw
const PALE = 0.25; // the opacity of trails, and of waypoints with a dwell
const GREY = "#8c9199", KEEP_OUT = "#f2a699", SERIES = ["#1f6fb5", "#c75b12"];
const RING = 5; // px around a robot that is pointed out
const MANY = 300; // robots, whose paths are off at first
const MOST_LABELS = 250; // in view; zoom in to see the names of more
const count = data.names.length, robots = [...data.names.keys()];
const camera = { yaw: 0, pitch: Math.PI / 2, scale: 1, x: 0, y: 0 };
const state = { time: 0, playing: false, pointer: null, picked: undefined, isStageStale: true, isDue: false };
const mapImage = new Image();
let project;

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

// The view

function projection({ yaw, pitch, scale, x, y }) {
  const [cy, sy, cp, sp] = [Math.cos(yaw), Math.sin(yaw), Math.cos(pitch), Math.sin(pitch)];
  return (p, at = 0) => {
    const ahead = cy * p[at + 1] - sy * p[at];
    const right = cy * p[at] + sy * p[at + 1], up = sp * ahead + cp * p[at + 2];
    return [x + scale * right, y - scale * up, cp * ahead - sp * p[at + 2]]; // and the depth
  };
}

const corners = [...Array(8).keys()].map((i) => data.size.map((side, axis) => side * ((i >> axis & 1) - 0.5)));

function fit() {
  Object.assign(camera, data.camera, { scale: 1, x: 0, y: 0 });
  const { clientWidth: width, clientHeight: height } = $("main"), seen = corners.map((p) => projection(camera)(p));
  const extent = (axis) => 2.08 * Math.max(...seen.map((p) => p[axis]));
  Object.assign(camera, { scale: Math.min(width / extent(0), height / extent(1)), x: width / 2, y: height / 2 });
  redraw(true);
}

// Drawing

function cleared(canvas) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.round(side * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = canvas.getContext("2d");
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, canvas.clientWidth, canvas.clientHeight);
  return Object.assign(pen, { font: "12px system-ui, sans-serif", globalAlpha: 1, lineWidth: 1, textAlign: "left" });
}

function stroke(pen, colour, trace) {
  pen.strokeStyle = colour;
  pen.beginPath();
  trace();
  pen.stroke();
}

// With a white rim, so that it can be read on anything.
function write(pen, text, colour, x, y) {
  Object.assign(pen, { textAlign: "center", fillStyle: colour, strokeStyle: "#fff", lineWidth: 3, lineJoin: "round" });
  pen.strokeText(text, x, y);
  pen.fillText(text, x, y);
}

const pixelsOf = (radius) => Math.max(radius * camera.scale, 1.5);
const traceDisc = (pen, [x, y], radius) => pen.arc(x, y, pixelsOf(radius), 0, 2 * Math.PI);

function fillDisc(pen, colour, place, radius) {
  pen.fillStyle = colour;
  pen.beginPath();
  traceDisc(pen, place, radius);
  pen.fill();
}

// A line from the centre to the rim. For a yaw of NaN, a canvas draws none.
function drawSpoke(pen, colour, [x, y, z], radius, yaw) {
  const ends = [[x, y, z], [x + radius * Math.cos(yaw), y + radius * Math.sin(yaw), z]];
  stroke(pen, colour, () => ends.forEach((end) => pen.lineTo(...project(end))));
}

function drawStage() {
  const pen = cleared($("#stage"));
  if (data.map) drawImage(pen, mapImage, data.map.corners);
  site.drawTints(pen);
  if (data.camera) {
    stroke(pen, "#ddd", () => corners.forEach((corner, i) => [1, 2, 4].forEach((bit) => {
      pen.moveTo(...project(corner));
      pen.lineTo(...project(corners[i | bit]));
    })));
  }
  for (const [colour, corners] of [[KEEP_OUT, keepOut], [GREY, faces]]) {
    Object.assign(pen, { fillStyle: colour, globalAlpha: data.camera ? 0.25 : 1 });
    for (let at = 0; at < corners.length; at += 12) {
      stroke(pen, colour, () => [0, 3, 6, 9, 0].forEach((corner) => pen.lineTo(...project(corners, at + corner))));
      pen.fill();
    }
  }
  pen.globalAlpha = data.camera ? 0.5 : 1;
  for (let at = 0; at < balls.length; at += 4) fillDisc(pen, GREY, project(balls, at), balls[at + 3]);
  pen.setLineDash([5, 4]);
  for (let at = 0; at < walls.length; at += 6) {
    stroke(pen, "#555", () => [0, 3].forEach((end) => pen.lineTo(...project(walls, at + end))));
  }
  pen.setLineDash([]);
  site.drawFloor(pen);
  drawWaypoints(pen);
  pen.globalAlpha = 0.5;
  if ($("#paths").checked) robots.forEach((robot) => stroke(pen, data.colours[robot], () => tracePath(pen, robot)));
  site.drawSigns(pen);
  drawRuler(pen);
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

function drawImage(pen, image, corners) {
  if (!image.naturalWidth) return; // it is still loading
  const [origin, right, , up] = corners.map((corner) => project(corner));
  pen.save();
  pen.transform(right[0] - origin[0], right[1] - origin[1], up[0] - origin[0], up[1] - origin[1], origin[0], origin[1]);
  pen.imageSmoothingEnabled = Math.hypot(right[0] - origin[0], right[1] - origin[1]) < image.naturalWidth;
  pen.drawImage(image, 0, 0, 1, 1);
  pen.restore();
}

function drawRuler(pen) {
  const metres = 10 ** Math.floor(Math.log10(200 / camera.scale)), y = $("main").clientHeight - 12;
  Object.assign(pen, { globalAlpha: 1, fillStyle: "#222" });
  pen.fillRect(14, y, metres * camera.scale, 2);
  pen.fillText(`${+metres.toPrecision(1)} m`, 14, y - 5);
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
  project = projection(camera);
  if (state.isStageStale) drawStage();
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

function onPointer(event) {
  state.pointer = event.buttons ? null : [event.offsetX, event.offsetY];
  if (event.buttons === 1 && data.camera && !event.shiftKey) {
    camera.yaw -= event.movementX / 200;
    camera.pitch = Math.min(Math.max(camera.pitch + event.movementY / 200, 0), Math.PI / 2);
  } else if (event.buttons) {
    camera.x += event.movementX;
    camera.y += event.movementY;
  }
  redraw(event.buttons > 0);
}

const zoomOf = (event) => Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002));

function onWheel(event) {
  const factor = zoomOf(event);
  camera.scale *= factor;
  camera.x = event.offsetX + (camera.x - event.offsetX) * factor;
  camera.y = event.offsetY + (camera.y - event.offsetY) * factor;
  event.preventDefault();
  redraw(true);
}

const timeline = new Timeline(), site = new Site(data.site);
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
$("#fit").onclick = fit;
$("#scrub").oninput = (event) => seek(+event.target.value);
$("#names").onchange = $("#places").onchange = $("#paths").onchange = mapImage.onload = () => redraw(true);
$("main").onpointermove = onPointer;
$("main").onpointerdown = () => { if (state.picked !== undefined) timeline.select(state.picked); };
$("main").onpointerleave = () => { state.pointer = null; redraw(); };
$("main").addEventListener("wheel", onWheel, { passive: false });
onkeydown = (event) => {
  if (event.key === " " && event.target === document.body) togglePlay();
  if (event.key === "Escape") timeline.select(undefined);
};
onresize = fit;
if (data.map) mapImage.src = data.map.image;
fit();
draw();
