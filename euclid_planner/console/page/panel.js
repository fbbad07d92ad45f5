// The picked robot, the lists, and what a click on the site offers. Users' text is only ever set as text.

const MOST_ROWS = 100;
const MOST_GOALS = 2000; // places that are suggested

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

function setPhase(node, phase, text = phase) {
  setText(node, text);
  node.style.setProperty("--colour", COLOURS[phase]);
}

// Keeps the nodes of the keys that stay, so that none changes under a finger or loses the focus.
function showRows(parent, rows, keyOf, make, update) {
  const known = new Map([...parent.children].map((node) => [node.key, node]));
  const nodes = rows.map((row) => known.get(keyOf(row)) ?? Object.assign(make(row), { key: keyOf(row) }));
  for (const node of known.values()) if (!nodes.includes(node)) node.remove();
  nodes.forEach((node, index) => {
    if (parent.children[index] !== node) parent.insertBefore(node, parent.children[index] ?? null);
    update(node, rows[index]);
  });
}

const durationOf = (seconds) => seconds < 100 ? `${Math.round(seconds)} s` : `${Math.round(seconds / 60)} min`;
const pointOf = (point) => `(${point.map((value) => +value.toFixed(2)).join(", ")})`;
const robotPath = (name, verb) => `robots/${encodeURIComponent(name)}/${verb}`;
const passageOf = ({ zone, lane }) => zone === undefined ? `the lane ${lane[0]} – ${lane[1]}` : `the zone ${zone}`;
const isClosed = ({ zone, lane }) =>
  zone === undefined ? state.frame.closed_lanes.some((one) => isSameLane(one, lane)) : state.frame.closed_zones.includes(zone);

function errandOf(robot) {
  if (!robot.goal) return robot.error ?? "No errand";
  return `To ${robot.place ?? pointOf(robot.goal)}${robot.eta === null ? "" : `, in ${durationOf(robot.eta)}`}`;
}

// A robot, its blocker, that one's blocker and so on. In a cycle, each comes once.
function chainOf(name) {
  const chain = new Set();
  for (let robot = state.robots.get(name); robot && !chain.has(robot); robot = state.robots.get(robot.blocker)) chain.add(robot);
  return [...chain];
}

function send(name, waypoint) {
  const goal = Array.isArray(waypoint) ? pointOf(waypoint) : waypoint;
  return order(robotPath(name, "errand"), { waypoints: [waypoint] }, `${name} is sent to ${goal}`);
}

// A place's name, or else numbers. A drone keeps its height unless it is given one.
function waypointIn(text, robot) {
  const name = [text, text.trim()].find((one) => state.site.places.some(([known]) => known === one));
  const numbers = text.replace(/[()[\]]/g, " ").trim().split(/\s*[,;]\s*|\s+/).map((part) => part ? +part : NaN);
  if (name !== undefined || numbers.length < 2 || !numbers.every(Number.isFinite)) return name ?? text.trim();
  return numbers.length === 2 ? withHeight(numbers, robot) : numbers;
}

const withHeight = (point, robot) => [...point, ...robot.position?.slice(2) ?? []];

function showRobot() {
  const chain = chainOf(state.picked), [robot] = chain;
  $("#robot").hidden = !robot;
  if (!robot) return;
  setText($("#name"), robot.name);
  setPhase($("#phase"), robot.phase);
  setText($("#errand"), errandOf(robot));
  setText($("#pause"), robot.phase === "paused" ? "Resume" : "Pause");
  $("#orders").disabled = state.past !== null;
  $("#cancel").disabled = robot.done;
  const isCycle = state.robots.has(chain.at(-1).blocker);
  showRows($("#chain"), chain, (one) => one.name,
    ({ name }) => element("li", {}, element("button", { type: "button", onclick: () => pick(name) }, element("bdi", {}, name)), element("span")),
    (node, one) => {
      const ending = isCycle && one === chain.at(-1) ? ", which closes a cycle" : "";
      node.style.setProperty("--colour", COLOURS[one.phase]);
      setText(node.lastChild, ` ${one.reason}${one.waited >= 1 ? ` (${durationOf(one.waited)})` : ""}${ending}`);
    });
}

const LISTS = {
  robots: {
    rows: () => [...state.robots.values()].filter((robot) => !state.phase || robot.phase === state.phase),
    text: (robot) => robot.name,
    make: ({ name }) => element("button", { type: "button", onclick: () => pick(name) },
      element("b", {}, name), element("span", { className: "phase" }), element("small")),
    update(node, robot) {
      node.setAttribute("aria-current", robot.name === state.picked);
      setPhase(node.children[1], robot.phase);
      setText(node.children[2], robot.reason === `is ${robot.phase}` ? errandOf(robot) : robot.reason);
    },
  },
  passages: {
    rows() {
      const { closed_zones: zones, closed_lanes: lanes } = state.frame;
      const isLong = state.passages.length > MOST_ROWS && zones.length + lanes.length;
      return isLong ? [...state.passages].sort((one, other) => isClosed(other) - isClosed(one)) : state.passages;
    },
    text: passageOf,
    make: (passage) => element("div", {}, element("span", {}, passageOf(passage)), element("button", { type: "button" })),
    update({ firstChild: label, lastChild: button }, passage) {
      const verb = isClosed(passage) ? "Open" : "Close";
      label.classList.toggle("warning", isClosed(passage));
      setText(button, verb);
      Object.assign(button, { ariaLabel: `${verb} ${passageOf(passage)}`, disabled: state.past !== null, onclick: () => order(verb.toLowerCase(), passage) });
    },
  },
  events: {
    rows: () => state.events,
    text: ({ time, text }) => `${text} ${time}`,
    make: ({ time, text, warning }) => element("button", { type: "button", onclick: () => goTo(time), title: "Show that moment" },
      element("span", { className: warning ? "warning" : "" }, text), element("time", {}, clockOf(time))),
    update() {},
  },
};

function showList() {
  const { rows, text, make, update } = LISTS[state.list], wanted = $("#find").value.trim().toLowerCase();
  const found = rows().filter((row) => text(row).toLowerCase().includes(wanted));
  showRows($("#list"), found.slice(0, MOST_ROWS), (row) => `${state.list} ${text(row)}`, make, update);
  setText($("#more"), found.length > MOST_ROWS ? `and ${found.length - MOST_ROWS} more: narrow the list down` : found.length ? "" : "None");
  const counts = Object.keys(COLOURS).map((phase) => [phase, state.frame.robots.phase.filter((one) => one === phase).length]);
  counts.forEach(([phase, count]) => count && state.phasesSeen.add(phase));
  $("#counts").hidden = state.list !== "robots";
  showRows($("#counts"), counts.filter(([phase]) => state.phasesSeen.has(phase)), ([phase]) => phase,
    ([phase]) => element("button", { type: "button", className: "phase", onclick() { state.phase = state.phase === phase ? null : phase; showList(); } }),
    (node, [phase, count]) => {
      setPhase(node, phase, `${count} ${phase}`);
      node.setAttribute("aria-pressed", phase === state.phase);
    });
}

function pick(name) {
  state.picked = name;
  $("#offers").hidden = true;
  showPanel();
  if (name !== null) $("#robot").focus();
  redraw();
}

function showPanel() {
  if (!state.frame) return;
  showRobot();
  showList();
}

// A click never moves a robot by itself: it offers that.
function onClick(spot) {
  const { robot, place, lane, zones, point } = thingsAt(spot), picked = state.robots.get(state.picked), offers = [];
  const isPlaceMeant = picked && place !== undefined && robot !== picked;
  if (robot && !isPlaceMeant) return pick(robot.name);
  if (robot) offers.push([`Pick ${robot.name}`, () => pick(robot.name)]);
  if (picked && state.past === null) {
    const goal = place ?? withHeight(point, picked);
    offers.push([`Send ${picked.name} to ${place ?? pointOf(goal)}`, () => send(picked.name, goal)]);
  }
  for (const passage of state.past === null ? [...zones.map((zone) => ({ zone })), ...lane && place === undefined ? [{ lane }] : []] : []) {
    const verb = isClosed(passage) ? "Open" : "Close";
    offers.push([`${verb} ${passageOf(passage)}`, () => order(verb.toLowerCase(), passage)]);
  }
  const menu = Object.assign($("#offers"), { hidden: !offers.length }), main = $("main");
  menu.replaceChildren(...offers.map(([text, act]) => element("button", { type: "button", onclick() { menu.hidden = true; act(); } }, text)));
  menu.style.left = "0"; // so that it takes its full width
  menu.style.left = `${Math.max(Math.min(spot[0] + REACH, main.clientWidth - menu.offsetWidth - 1), 0)}px`;
  menu.style.top = `${main.offsetTop + Math.max(spot[1] + REACH + menu.offsetHeight > main.clientHeight ? spot[1] - REACH - menu.offsetHeight : spot[1] + REACH, 0)}px`;
  menu.firstChild?.focus();
}
