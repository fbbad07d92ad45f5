// Works the page's controls, and leaves what it sees in the document.
const errors = [], texts = [], { fillText } = CanvasRenderingContext2D.prototype;
onerror = (message) => errors.push(message);
CanvasRenderingContext2D.prototype.fillText = function (...all) {
  texts.push(all[0]);
  fillText.apply(this, all);
};
const before = camera.scale;
Object.assign($("#scrub"), { value: 2.1 }).dispatchEvent(new Event("input"));
$("main").dispatchEvent(new WheelEvent("wheel", { deltaY: -10, clientX: 400, clientY: 200 }));
draw();
$("#names").click();
$("#play").click();
draw();
state.playing = false;

const place = positionAt(1, state.time), [x, y] = project(place);
document.body.appendChild(document.createElement("pre")).textContent = JSON.stringify({
  errors,
  texts,
  zoom: camera.scale / before,
  button: $("#play").textContent,
  images: document.images.length,
  position: place.map((value, axis) => value + data.centre[axis]),
  speed: $("#speed span").textContent,
  colour: [...$("#fleet").getContext("2d").getImageData(x, y, 1, 1).data],
});
