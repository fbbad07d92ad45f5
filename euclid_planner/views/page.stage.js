"use strict";
// The stage, which a plan's page and the console share: the camera, and all that stands still.
// Points are relative to the data's centre, and are drawn in parallel projection. A page has a
// <main> with the canvas #stage, and a function redraw(hasViewChanged).

const $ = (selector) => document.querySelector(selector);
const unpack = (text) => {
  const raw = atob(text), bytes = new Uint8Array(raw.length);
  for (let i = 0; i < raw.length; i++) bytes[i] = raw.charCodeAt(i);
  return new Float64Array(bytes.buffer);
};

const GREY = "#8c9199", KEEP_OUT = "#f2a699";
const RING = 5; // px around a robot that is pointed out
const camera = { yaw: 0, pitch: Math.PI / 2, scale: 1, x: 0, y: 0 };
let project;

class Stage {
  constructor(data) {
    for (const key of ["keepOut", "faces", "balls", "walls"]) this[key] = unpack(data[key]);
    Object.assign(this, { view: data.camera, map: data.map, site: new Site(data.site), image: loaded(data.map?.image) });
    this.corners = [...Array(8).keys()].map((i) => data.size.map((side, axis) => side * ((i >> axis & 1) - 0.5)));
  }

  // Shows all of it, and some more points.
  fit(more = []) {
    Object.assign(camera, this.view, { scale: 1, x: 0, y: 0 });
    const [width, height] = stageSize(), seen = [...this.corners, ...more].map((p) => projection(camera)(p));
    const [across, along] = [0, 1].map((axis) => [Math.min, Math.max].map((most) => most(...seen.map((p) => p[axis]))));
    const scale = Math.min(width / (across[1] - across[0]), height / (along[1] - along[0])) / 1.04;
    Object.assign(camera, { scale, x: (width - scale * (across[0] + across[1])) / 2, y: (height - scale * (along[0] + along[1])) / 2 });
    redraw(true);
  }

  // `onFloor` draws what belongs above the lanes, and below the signs.
  draw(onFloor) {
    const pen = cleared($("#stage")), { view, corners, site, balls, walls } = this;
    project = projection(camera);
    if (this.map) drawImage(pen, this.image, this.map.corners);
    site.drawTints(pen);
    if (view) {
      stroke(pen, "#ddd", () => corners.forEach((corner, i) => [1, 2, 4].forEach((bit) => {
        pen.moveTo(...project(corner));
        pen.lineTo(...project(corners[i | bit]));
      })));
    }
    for (const [colour, faces] of [[KEEP_OUT, this.keepOut], [GREY, this.faces]]) {
      Object.assign(pen, { fillStyle: colour, globalAlpha: view ? 0.25 : 1 });
      for (let at = 0; at < faces.length; at += 12) {
        stroke(pen, colour, () => [0, 3, 6, 9, 0].forEach((corner) => pen.lineTo(...project(faces, at + corner))));
        pen.fill();
      }
    }
    pen.globalAlpha = view ? 0.5 : 1;
    for (let at = 0; at < balls.length; at += 4) fillDisc(pen, GREY, project(balls, at), balls[at + 3]);
    pen.setLineDash([5, 4]);
    for (let at = 0; at < walls.length; at += 6) {
      stroke(pen, "#555", () => [0, 3].forEach((end) => pen.lineTo(...project(walls, at + end))));
    }
    pen.setLineDash([]);
    site.drawFloor(pen);
    onFloor(pen);
    site.drawSigns(pen);
    drawRuler(pen);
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

const stageSize = () => [$("main").clientWidth, $("main").clientHeight];
const zoomOf = (event) => Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002));

// By a factor about a point of the stage, and then by so many pixels.
function moveCamera(factor, [x, y], right = 0, down = 0) {
  Object.assign(camera, { scale: camera.scale * factor, x: x + (camera.x - x) * factor + right, y: y + (camera.y - y) * factor + down });
  redraw(true);
}

// By dragging, the wheel, and two fingers.
function steerCamera(element, mayTurn) {
  const pointers = new Map();
  element.addEventListener("pointerdown", (event) => pointers.set(event.pointerId, [event.offsetX, event.offsetY]));
  for (const type of ["pointerup", "pointercancel", "pointerleave"]) {
    element.addEventListener(type, (event) => pointers.delete(event.pointerId));
  }
  element.addEventListener("pointermove", (event) => {
    const before = pointers.get(event.pointerId), now = [event.offsetX, event.offsetY];
    if (!before || !event.buttons) return;
    const other = [...pointers.values()].find((one) => one !== before), [right, down] = now.map((value, axis) => value - before[axis]);
    const reach = ([x, y]) => Math.hypot(x - other[0], y - other[1]) || 1;
    pointers.set(event.pointerId, now);
    if (other) return moveCamera(reach(now) / reach(before), now.map((value, axis) => (value + other[axis]) / 2), right / 2, down / 2);
    if (!mayTurn || event.buttons !== 1 || event.shiftKey) return moveCamera(1, now, right, down);
    Object.assign(camera, { yaw: camera.yaw - right / 200, pitch: Math.min(Math.max(camera.pitch + down / 200, 0), Math.PI / 2) });
    redraw(true);
  });
  element.addEventListener("wheel", (event) => {
    event.preventDefault();
    moveCamera(zoomOf(event), [event.offsetX, event.offsetY]);
  }, { passive: false });
}

// Drawing

const loaded = (source) => source && Object.assign(new Image(), { onload: () => redraw(true), src: source });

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
