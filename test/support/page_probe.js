// Works the page's controls, and leaves what it sees in the document.
const errors = [], texts = [], { fillText } = CanvasRenderingContext2D.prototype;
onerror = (message) => errors.push(message);
CanvasRenderingContext2D.prototype.fillText = function (...all) {
  texts.push(all[0]);
  fillText.apply(this, all);
};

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
