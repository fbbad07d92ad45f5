"use strict";
// Draws a site's lanes, places and zones on the stage. Styles and sizes come with the data.

class Site {
  constructor(site) {
    const unpacked = (group) => ({ ...group, points: unpack(group.points) });
    Object.assign(this, site, { lines: site.lines.map(unpacked), marks: site.marks.map(unpacked), arrows: unpacked(site.arrows) });
    this.labelPoints = unpack(site.labelPoints);
    this.tints = site.tints.map(({ image, corners }) => ({ corners, image: loaded(image) }));
    $("#places").parentNode.hidden = !this.labels.length;
  }

  // Of their size, that lines and marks have at this zoom.
  get share() {
    return Math.min(Math.max(camera.scale * this.spacing / this.roomy, this.smallest), 1);
  }

  drawTints(pen) {
    for (const { image, corners } of this.tints) drawImage(pen, image, corners);
  }

  drawFloor(pen) {
    pen.save();
    for (const { style, rings } of this.areas) {
      pen.globalAlpha = 1;
      stroke(pen, style.colour, () => rings.forEach((ring) =>
        [...ring, ring[0]].forEach((corner, i) => pen[i ? "lineTo" : "moveTo"](...project(corner)))));
      if (style.isBroken) {
        pen.fillStyle = this.hatching ??= hatching(pen, style.colour);
        pen.fill();
      }
      Object.assign(pen, { fillStyle: style.colour, globalAlpha: this.zoneOpacity }).fill();
    }
    pen.globalAlpha = 1;
    const [width, height] = stageSize();
    for (const { style, points } of this.lines) {
      setLine(pen, style, this.share);
      for (let at = 0; at < points.length; at += 6) {
        const [x, y] = project(points, at), [u, v] = project(points, at + 3);
        if (Math.max(x, u) < 0 || Math.max(y, v) < 0 || Math.min(x, u) > width || Math.min(y, v) > height) continue;
        stroke(pen, style.colour, () => { pen.moveTo(x, y); pen.lineTo(u, v); });
      }
    }
    pen.restore();
  }

  drawSigns(pen) {
    const { style, points } = this.arrows; // each is a point, and then a direction
    const { share } = this, signShare = Math.max(share, this.smallestSign), cell = this.arrowCell / share;
    const drawMarks = (areKinds) => this.marks.filter(({ style }) => !!style.meaning === areKinds).forEach(({ style, points }) =>
      inView(points, 3).forEach(({ place }) => fillMark(pen, style, place, areKinds ? signShare : share)));
    pen.globalAlpha = 1;
    for (const { at, place } of spread(inView(points, 5), [cell, cell])) {
      fillMark(pen, style, place, signShare, points[at + 3], points[at + 4]);
    }
    drawMarks(false);
    if ($("#places").checked) this.drawLabels(pen);
    drawMarks(true);
    this.drawLegend(pen);
  }

  // Each goes on the first side of its point where it covers no other, if there is one.
  drawLabels(pen) {
    const seen = inView(this.labelPoints, 3), taken = [], LINE = 13;
    pen.save();
    Object.assign(pen, { font: "11px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
    for (const { at, place: [x, y] } of seen.length > this.mostLabels ? spread(seen, this.labelCell) : seen) {
      const [text, metres, colour, isZone] = this.labels[at / 3], lines = text.split("\n");
      const width = Math.max(...lines.map((line) => pen.measureText(line).width)) + 4, height = LINE * lines.length;
      const [across, along] = metres.map((reach) => Math.max(reach * camera.scale, this.labelGap));
      const sides = [...(isZone && across > width && along > height ? [[0, 0]] : []), [0, 1], [0, -1], [1, 0], [-1, 0]];
      const box = sides
        .map(([right, down]) => ({ x: x + right * (width / 2 + across), y: y + down * (height / 2 + along), width, height }))
        .find((one) => taken.every((other) =>
          2 * Math.abs(one.x - other.x) >= width + other.width || 2 * Math.abs(one.y - other.y) >= height + other.height));
      if (!box) continue;
      taken.push(box);
      lines.forEach((line, row) => write(pen, line, colour, box.x, box.y + LINE * (row + 0.5) - height / 2));
    }
    pen.restore();
  }

  drawLegend(pen) {
    const [width, height] = stageSize();
    pen.save();
    pen.textBaseline = "middle";
    this.legend.forEach((style, row) => {
      const x = width - 116, y = height - 18 * (this.legend.length - row);
      Object.assign(pen, { fillStyle: "#fffd" }).fillRect(x - 6, y - 9, 116, 18);
      setLine(pen, style, 1);
      if (style.shape.length) fillMark(pen, style, [x + 10, y], 1);
      else if (style.size) stroke(pen, style.colour, () => [0, 20].forEach((end) => pen.lineTo(x + end, y)));
      else Object.assign(pen, { fillStyle: `${style.colour}50` }).fillRect(x, y - 5, 20, 10);
      Object.assign(pen, { fillStyle: "#444" }).fillText(style.meaning, x + 28, y);
    });
    pen.restore();
  }
}

// The points, so many numbers apart, that are on the stage: where each is in the array, and on the stage.
function inView(points, stride) {
  const [width, height] = stageSize(), seen = [];
  for (let at = 0; at < points.length; at += stride) {
    const place = project(points, at);
    if (place[0] >= 0 && place[1] >= 0 && place[0] <= width && place[1] <= height) seen.push({ at, place });
  }
  return seen;
}

// The first in each cell of a grid, which moves with the site so that dragging changes nothing.
function spread(seen, [width, height]) {
  const cells = new Set();
  return seen.filter(({ place: [x, y] }) => {
    const cell = `${Math.floor((x - camera.x) / width)} ${Math.floor((y - camera.y) / height)}`;
    return !cells.has(cell) && cells.add(cell);
  });
}

function setLine(pen, { size, isBroken }, share) {
  Object.assign(pen, { lineWidth: Math.max(share * size, Math.min(size, 0.8)), lineCap: isBroken ? "butt" : "round" });
  pen.setLineDash(isBroken ? [6, 3] : []);
}

function fillMark(pen, { colour, size, shape }, [x, y], share, cos = 1, sin = 0) {
  const radius = share * size;
  pen.fillStyle = colour;
  if (radius < 1.5) return pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius); // far quicker
  pen.beginPath();
  for (const [u, v] of shape) pen.lineTo(x + radius * (cos * u - sin * v), y - radius * (sin * u + cos * v));
  pen.fill();
}

function hatching(pen, colour) {
  const tile = Object.assign(document.createElement("canvas"), { width: 8, height: 8 }), own = tile.getContext("2d");
  stroke(own, colour, () => { own.moveTo(0, 8); own.lineTo(8, 0); });
  return pen.createPattern(tile, "repeat");
}
