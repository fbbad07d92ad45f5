"use strict";
// The timeline: a row a robot, of which only those in view are drawn. It uses page.js's data and
// state. data.spans has, for each robot, [start, activity, blocker] in order of time.

const ACTIVITIES = [ // in the order of timeline.py's Activity
  { words: "drives", colour: "#9cc3e6" },
  { words: "dwells", colour: "#4c9a6a" },
  { words: "waits", colour: "#f3d19c", blocked: "#d1495b" },
  { words: "makes way", colour: "#8e6bbf" },
  { words: "has arrived", colour: "#eceef0" },
];
const WAITS = 2, NOBODY = -1;
const ROW = 18, GUTTER = 130, RIGHT = 10; // px: a row's height, and the space beside the bars
const MOST_ZOOM = 1000;

class Timeline {
  hovered = null; // a span
  selected = null;
  rows = robots; // the robots that are listed
  from = 0; // s at the left edge
  length = data.duration; // s in view

  constructor() {
    this.spans = data.spans.map((own, robot) => own.map(([start, activity, blocker], index) =>
      ({ robot, start, end: own[index + 1]?.[0] ?? data.duration, activity, blocker })));
    this.waited = this.spans.map((own) =>
      own.reduce((sum, { start, end, activity }) => sum + (activity === WAITS ? end - start : 0), 0));
    this.addLegend();
    $("#rows").style.height = `${count * ROW}px`;
    $("#rows").onscroll = () => { this.hovered = null; redraw(); };
    $("#find").oninput = $("#order").onchange = () => this.list();
    const canvas = $("#bars");
    canvas.onpointerdown = (event) => { this.selected = this.spanUnder(event); this.onPointer(event); };
    canvas.onpointermove = $("#axis").onpointermove = $("#axis").onpointerdown = (event) => this.onPointer(event);
    canvas.onpointerleave = () => { this.hovered = null; redraw(); };
    $("#timeline").addEventListener("wheel", (event) => this.onWheel(event), { passive: false });
    this.list();
  }

  get pointedOut() { return this.hovered ?? this.selected; }
  get width() { return $("#rows").clientWidth - GUTTER - RIGHT; }
  xOf(time) { return GUTTER + (time - this.from) * this.scale; }
  timeAt(x) { return this.from + (x - GUTTER) / this.width * this.length; }
  spanAt(robot, time) { return this.spans[robot].findLast(({ start }) => start <= time) ?? null; }

  sentence({ robot, activity, blocker }) {
    return `${data.names[robot]} ${ACTIVITIES[activity].words}${blocker === NOBODY ? "" : ` for ${data.names[blocker]}`}`;
  }

  // Controls

  addLegend() {
    const keys = ACTIVITIES.flatMap(({ words, colour, blocked }) =>
      blocked ? [[`${words} for a robot`, blocked], [words, colour]] : [[words, colour]]);
    for (const [words, colour] of keys) {
      Object.assign($("#legend").appendChild(document.createElement("span")), { textContent: words }).style.borderColor = colour;
    }
  }

  list() {
    const wanted = $("#find").value.toLowerCase();
    this.rows = robots.filter((robot) => data.names[robot].toLowerCase().includes(wanted));
    if ($("#order").value === "waited") this.rows.sort((one, other) => this.waited[other] - this.waited[one]);
    $("#rows div").style.height = `${this.rows.length * ROW}px`;
    $("#rows").scrollTop = 0;
    redraw();
  }

  select(robot) {
    this.selected = robot === undefined ? null : this.spanAt(robot, state.time);
    if (this.selected) {
      if (!this.rows.includes(robot)) { $("#find").value = ""; this.list(); }
      $("#rows").scrollTop = (this.rows.indexOf(robot) + 0.5) * ROW - $("#rows").clientHeight / 2;
    }
    redraw();
  }

  spanUnder({ offsetX, offsetY }) {
    const robot = this.rows[Math.floor((offsetY + $("#rows").scrollTop) / ROW)];
    return robot === undefined ? null : this.spanAt(robot, offsetX < GUTTER ? state.time : this.timeAt(offsetX));
  }

  onPointer(event) {
    this.hovered = event.target === $("#bars") && !event.buttons ? this.spanUnder(event) : null;
    if (event.buttons && event.offsetX >= GUTTER) seek(this.timeAt(event.offsetX));
    redraw();
  }

  onWheel(event) {
    if (!event.ctrlKey) return;
    event.preventDefault();
    const time = this.timeAt(event.clientX - $("#bars").getBoundingClientRect().left);
    const share = (time - this.from) / this.length;
    this.length = Math.min(Math.max(this.length / zoomOf(event), data.duration / MOST_ZOOM), data.duration);
    this.showFrom(time - share * this.length);
    redraw();
  }

  showFrom(time) { this.from = Math.max(Math.min(time, data.duration - this.length), 0); }

  // Drawing

  draw() {
    const hasLeftView = state.time < this.from || state.time > this.from + this.length;
    if (hasLeftView && state.time !== this.drawnTime) this.showFrom(state.time - this.length / 10);
    Object.assign(this, { drawnTime: state.time, scale: this.width / this.length });
    const { scrollTop, clientHeight: height } = $("#rows");
    $("#bars").style.height = `${Math.min(height, this.rows.length * ROW)}px`;
    const pen = cleared($("#bars")), first = Math.floor(scrollTop / ROW);
    const seen = this.rows.slice(first, Math.ceil((scrollTop + height) / ROW));
    const topOf = (index) => (first + index) * ROW - scrollTop;
    seen.forEach((robot, index) => this.drawRow(pen, robot, topOf(index)));
    stroke(pen, "#222", () => [0, height].forEach((y) => pen.lineTo(this.xOf(state.time), y)));
    pen.clearRect(0, 0, GUTTER - 1, height);
    seen.forEach((robot, index) => this.drawName(pen, robot, topOf(index)));
    this.drawAxis();
    const span = this.pointedOut;
    $("#activity").textContent = span ? `${this.sentence(span)}, ${span.start.toFixed(1)} to ${span.end.toFixed(1)} s` : "";
  }

  drawRow(pen, robot, top) {
    for (const span of this.spans[robot]) {
      if (span.end < this.from || span.start > this.from + this.length) continue;
      const left = Math.max(this.xOf(span.start), GUTTER), width = this.xOf(span.end) - left;
      const { colour, blocked } = ACTIVITIES[span.activity];
      pen.fillStyle = span.blocker !== NOBODY && blocked || colour;
      pen.fillRect(left, top + 3, width > 4 && span.blocker !== NOBODY ? width - 1 : width, ROW - 4);
      if (span.blocker !== NOBODY && width > 20 && pen.measureText(data.names[span.blocker]).width < width - 6) {
        Object.assign(pen, { fillStyle: "#fff" }).fillText(data.names[span.blocker], left + 3, top + ROW - 4);
      }
      if (span === this.hovered || span === this.selected) {
        Object.assign(pen, { strokeStyle: "#222" }).strokeRect(left, top + 2.5, width - 1, ROW - 3);
      }
    }
    pen.fillStyle = "#222";
    pen.beginPath();
    for (const time of data.arrivals[robot]) {
      const x = this.xOf(time);
      pen.moveTo(x, top + 8);
      [-4, 4].forEach((side) => pen.lineTo(x + side, top + 1));
    }
    pen.fill();
  }

  drawName(pen, robot, top) {
    const isPointedOut = robot === this.pointedOut?.robot || robot === this.pointedOut?.blocker;
    Object.assign(pen, { fillStyle: data.colours[robot] }).fillRect(14, top + 6, 8, 8);
    pen.save();
    pen.beginPath();
    pen.rect(0, top, GUTTER - 6, ROW);
    pen.clip();
    Object.assign(pen, { fillStyle: "#222", font: isPointedOut ? `bold ${pen.font}` : pen.font });
    pen.fillText(data.names[robot], 27, top + ROW - 4);
    pen.restore();
  }

  drawAxis() {
    const pen = Object.assign(cleared($("#axis")), { fillStyle: "#666" }), least = 70 / this.scale;
    const step = [1, 2, 5, 10].map((digit) => digit * 10 ** Math.floor(Math.log10(least))).find((one) => one >= least);
    for (let tick = Math.ceil(this.from / step); tick * step <= this.from + this.length; tick++) {
      const x = this.xOf(tick * step), text = `${+(tick * step).toPrecision(8)} s`;
      pen.fillRect(x, 4, 1, 12);
      if (x + 3 + pen.measureText(text).width < pen.canvas.clientWidth) pen.fillText(text, x + 3, 13);
    }
  }
}
