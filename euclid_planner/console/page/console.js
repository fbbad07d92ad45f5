// Holds the page together: what it knows, each new frame, and the controls.

const STEP = 60; // px by which an arrow key moves the site
const state = {
  site: null, stage: null, passages: [], edition: null,
  live: null, // the latest frame,
  frame: null, // and the one that is shown, whose
  robots: new Map(), // are by name. They glide there from
  shownAt: 0, gap: 1, // for so many ms
  past: null, isReplaying: false, statistics: null, events: [],
  picked: null, list: "robots", phase: null, phasesSeen: new Set(),
  isLost: true, isStageStale: true, isDue: false,
};

function redraw(hasViewChanged = false) {
  state.isStageStale ||= hasViewChanged;
  if (state.isDue || !state.stage) return;
  state.isDue = true;
  requestAnimationFrame(() => {
    state.isDue = false;
    if (state.isStageStale) state.stage.draw(drawFloor);
    state.isStageStale = false;
    drawFleet();
    if (performance.now() < state.shownAt + state.gap) redraw();
  });
}

function fit() {
  const points = [...state.robots.values()].filter((robot) => robot.position).flatMap(({ position: [x, y], radius }) =>
    [-3, 3].map((side) => [x - state.site.centre[0] + side * radius, y - state.site.centre[1] + side * radius, 0]));
  state.stage?.fit(points);
}

function show(frame, gap) {
  const closuresOf = (one) => JSON.stringify([one?.closed_zones, one?.closed_lanes]), columns = Object.entries(frame.robots);
  const robots = frame.robots.name.map((name, index) => {
    const before = state.robots.get(name), own = Object.fromEntries(columns.map(([key, values]) => [key, values[index]]));
    return [name, { ...own, from: before?.position && poseOf(before), spot: own.position && before?.spot }];
  });
  const hasClosed = closuresOf(frame) !== closuresOf(state.frame);
  Object.assign(state, { frame, robots: new Map(robots), shownAt: performance.now(), gap });
  showPanel();
  showTime();
  redraw(hasClosed);
}

async function loadSite(edition) {
  state.edition = edition;
  const site = await call("site").catch(() => null), before = state.site;
  if (!site) return state.edition = null;
  const lanes = new Map(site.lanes.map(([start, end]) => [JSON.stringify([start, end].sort()), { lane: [start, end] }]));
  Object.assign(state, { site, stage: new Stage(site), passages: [...site.zones.map(([zone]) => ({ zone })), ...lanes.values()] });
  $("#goals").replaceChildren(...site.places.slice(0, MOST_GOALS).map(([value]) => element("option", { value })));
  if (`${before?.centre}` === `${site.centre}`) redraw(true); else fit();
}

function onFrame(frame) {
  const gap = 1000 * (frame.time - (state.live?.time ?? 0));
  state.live = frame;
  $("#stopped").hidden = !frame.stopped;
  $("#troubles").hidden = !frame.troubles.length;
  setText($("#troubles"), frame.troubles.join("; "));
  if (state.past === null && gap) show(frame, gap > 0 && gap < PATIENCE ? 1.15 * gap : 1);
  if (frame.edition !== state.edition) loadSite(frame.edition);
}

function onKey(event) {
  const [right, down] = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[event.key] ?? [0, 0];
  const factor = { "+": 1.25, "=": 1.25, "-": 0.8 }[event.key] ?? 1;
  if (event.ctrlKey || event.metaKey || !(right || down || factor !== 1)) return;
  event.preventDefault();
  moveCamera(factor, stageSize().map((side) => side / 2), STEP * right, STEP * down);
}

function wireSite() {
  const main = $("main");
  let pressed = null;
  steerCamera(main, false);
  main.onpointerdown = (event) => { pressed = [event.offsetX, event.offsetY]; $("#offers").hidden = true; };
  main.onclick = ({ offsetX: x, offsetY: y }) => {
    if (state.stage && pressed && Math.hypot(x - pressed[0], y - pressed[1]) < REACH / 2) onClick([x, y]);
  };
  main.onkeydown = onKey;
  $("#layers").onchange = () => redraw(true);
  $("#fit").onclick = onresize = fit;
  new ResizeObserver(() => redraw(true)).observe(main);
}

function wirePanel() {
  $("#stop").onclick = () => order("stop");
  $("#resume").onclick = () => order("resume");
  $("#unpick").onclick = () => pick(null);
  $("#cancel").onclick = () => order(robotPath(state.picked, "cancel"));
  $("#pause").onclick = ({ target }) => order(robotPath(state.picked, target.textContent.toLowerCase()));
  $("#send").onsubmit = async (event) => {
    event.preventDefault();
    if (await send(state.picked, waypointIn($("#goal").value, state.robots.get(state.picked)))) $("#goal").value = "";
  };
  $("#find").oninput = showPanel;
  $("#find").onkeydown = (event) => {
    if (event.key === "Enter") $("#list button")?.[state.list === "robots" ? "click" : "focus"]();
  };
  for (const tab of $("nav").children) {
    tab.onclick = () => {
      [...$("nav").children].forEach((one) => one.setAttribute("aria-pressed", one === tab));
      [state.list, $("#find").value] = [tab.dataset.list, ""];
      showPanel();
      reviewSoon();
    };
  }
  onkeydown = (event) => {
    if (event.key === "Escape") $("#offers").hidden ? pick(null) : $("#offers").hidden = true;
    if (event.key !== "/" || event.target.matches("input:not([type=range], [type=checkbox])")) return;
    event.preventDefault();
    $("#find").select();
  };
}

function wireHistory() {
  $("#scrub").oninput = ({ target }) => goTo(target.value === target.max ? null : +target.value);
  $("#back").onclick = () => goTo((state.past ?? state.live?.time) - 10);
  $("#now").onclick = () => goTo(null);
  $("#replay").onclick = () => { state.isReplaying = !state.isReplaying; showTime(); };
  $("#span").onchange = () => { goTo(null); reviewSoon(); };
  setInterval(() => state.isReplaying && goTo(state.past + 1), REPLAY);
  setInterval(() => state.isLost || reviewSoon(), REVIEW);
}

$("#login form").onsubmit = (event) => {
  event.preventDefault();
  [sessionStorage.token, $("#token").value] = [$("#token").value.trim(), ""];
  $("#login").close();
};
onhashchange = takeToken;
takeToken();
wireSite();
wirePanel();
wireHistory();
reviewSoon();
follow(onFrame);
