// Works the page's controls, and leaves what it sees in the document.
const errors = [], texts = [], { fillText } = CanvasRenderingContext2D.prototype;
onerror = (message) => errors.push(message);
CanvasRenderingContext2D.prototype.fillText = function (...all) {
  texts.push(all[0]);
  fillText.apply(this, all);
};
state.isStageStale = true;  // a frame may have drawn it before this script could note its texts

function report(seen) {
  document.body.appendChild(document.createElement("pre")).textContent =
    JSON.stringify({ errors, texts, images: document.images.length, ...seen });
}

const colourAt = (canvas, [x, y]) => [...canvas.getContext("2d").getImageData(x, y, 1, 1).data];

function playback() {
  const before = camera.scale;
  Object.assign($("#scrub"), { value: 2.1 }).dispatchEvent(new Event("input"));
  $("main").dispatchEvent(new WheelEvent("wheel", { deltaY: -10, clientX: 400, clientY: 200 }));
  draw();
  $("#names").click();
  $("#play").click();
  draw();
  state.playing = false;

  const place = positionAt(1, state.time);
  return {
    zoom: camera.scale / before,
    button: $("#play").textContent,
    position: place.map((value, axis) => value + data.centre[axis]),
    speed: $("#speed span").textContent,
    colour: colourAt($("#fleet"), project(place)),
  };
}

function heading() {
  seek(2.1);
  draw();
  const [x, y, z] = positionAt(0, state.time), yaw = yawAt(0, state.time);
  const along = (reach) => colourAt($("#fleet"), project([x + reach * Math.cos(yaw), y + reach * Math.sin(yaw), z]));
  return { yaw, ahead: along(0.12), behind: along(-0.12) };
}

// Sends an event to a place on the timeline, and returns what the page then says.
function onBar(type, time, row, options = {}) {
  const { left, top } = $("#bars").getBoundingClientRect();
  const place = { clientX: left + timeline.xOf(time), clientY: top + (row + 0.5) * ROW, bubbles: true };
  $("#bars").dispatchEvent(new (type === "wheel" ? WheelEvent : PointerEvent)(type, { ...place, ...options }));
  draw();
  return $("#activity").textContent;
}

function waits() {
  const seen = { hovered: onBar("pointermove", 4.5, 0), hoverTime: state.time, left: onBar("pointerleave", 0, 0) };
  onBar("pointerdown", 4.5, 0, { buttons: 1 });
  Object.assign(seen, { selected: onBar("pointerleave", 0, 0), time: state.time });
  seen.rings = robots.map((robot) => {
    const [x, y] = project(positionAt(robot, state.time));
    return colourAt($("#fleet"), [x - pixelsOf(data.radii[robot]) - RING, y])[3] > 200;
  });
  dispatchEvent(new KeyboardEvent("keydown", { key: "Escape" }));
  draw();
  seen.trail = colourAt($("#fleet"), project(positionAt(1, state.time - 0.9)))[3] / 255;
  seen.makesWay = onBar("pointermove", 4, 2);
  onBar("wheel", 4.5, 0, { ctrlKey: true, deltaY: -500 });
  Object.assign(seen, { length: timeline.length, zoomed: onBar("pointermove", 4.5, 0) });
  Object.assign($("#order"), { value: "waited" }).dispatchEvent(new Event("change"));
  seen.ordered = timeline.rows;
  Object.assign($("#find"), { value: "CY" }).dispatchEvent(new Event("input"));
  return { ...seen, found: timeline.rows };
}

function lastRow() {
  const { left, top } = $("main").getBoundingClientRect(), [x, y] = project(positionAt(count - 1, 0));
  for (const type of ["pointermove", "pointerdown"]) {
    texts.length = 0;
    $("main").dispatchEvent(new PointerEvent(type, { clientX: left + x, clientY: top + y }));
    draw();
  }
  return { selected: $("#activity").textContent };
}
