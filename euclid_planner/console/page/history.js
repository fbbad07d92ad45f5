// The figures, and the way back through the journal.

const REPLAY = 250; // ms for a second of history
const REVIEW = 3000; // ms between two looks at the figures

const spanOf = () => [Math.max(state.statistics?.earliest ?? Infinity, state.live.time - 60 * $("#span").value), state.live.time];

async function review() {
  const [statistics, events] = await Promise.all([call(`statistics?minutes=${$("#span").value}`), eventsUntil(state.past)]);
  const { errands_per_hour: rate, share_lost: lost, waits, failed } = statistics;
  Object.assign(state, { statistics, events });
  setText($("#rate"), rate === null ? "–" : Math.round(rate).toLocaleString());
  setText($("#lost"), lost === null ? "–" : `${Math.round(100 * lost)} %`);
  setText($("#waits"), waits.count ? [waits.median, waits.p95, waits.longest].map(durationOf).join(" · ") : "–");
  setText($("#failed"), `${failed}`);
  showPanel();
  if (state.live) drawMinutes();
  if ($("#heat").checked) redraw(true);
}

const eventsUntil = (time) => state.list === "events" ? call(time === null ? "events" : `events?until=${time + 1}`) : [];
const reviewSoon = () => review().catch(() => {}); // the frames tell of a lost connection

// Errands done are bars, and the share of the time that was lost is a line.
function drawMinutes() {
  const canvas = $("#minutes"), pen = cleared(canvas), { clientWidth: width, clientHeight: height } = canvas;
  const { minutes } = state.statistics, from = +$("#scrub").min, until = +$("#scrub").max, room = height - 13;
  const xOf = (time) => Math.min(Math.max((time - from) / (until - from || 1), 0), 1) * width;
  const most = Math.max(1, ...minutes.map((one) => one.arrived));
  pen.fillStyle = "#c9dbf7";
  for (const { time, arrived } of minutes) pen.fillRect(xOf(time), height, Math.max(xOf(time + 60) - xOf(time) - 1, 0.5), -room * arrived / most);
  pen.lineWidth = 2;
  stroke(pen, COLOURS.waiting, () => minutes.forEach(({ time, lost, busy }, index) => [time, time + 60].forEach((end) =>
    pen[end === time && minutes[index - 1]?.time !== time - 60 ? "moveTo" : "lineTo"](xOf(end), height - 1 - room * lost / (busy || 1)))));
  Object.assign(pen, { font: "11px system-ui, sans-serif", fillStyle: "#5b6675" }).fillText(`${clockOf(from)}   errands in each minute`, 0, 9);
  Object.assign(pen, { textAlign: "right", fillStyle: "#b8460c" }).fillText("share of time lost", width, 9);
}

// The slider's ends stand still while it is in the past.
function showTime() {
  const [from, until] = spanOf(), scrub = $("#scrub"), isLive = state.past === null;
  if (isLive) Object.assign(scrub, { min: Math.floor(Math.min(from, until)), max: Math.ceil(until) });
  else Object.assign(scrub, { min: Math.min(scrub.min, Math.floor(state.past)), max: Math.max(scrub.max, Math.ceil(state.past) + 1) });
  scrub.value = isLive ? scrub.max : state.past;
  scrub.setAttribute("aria-valuetext", clockOf(state.frame.time));
  setText($("#clock"), clockOf(state.frame.time));
  setText($("#replay"), state.isReplaying ? "Hold" : "Replay");
  $("#replay").disabled = isLive;
  $("#now").setAttribute("aria-pressed", isLive);
  document.body.classList.toggle("past", !isLive);
}

// A time in s, or null for the present. Only one frame is on its way at a time.
async function goTo(time) {
  if (!state.live) return;
  state.past = time === null || time >= state.live.time ? null : Math.max(time, state.statistics?.earliest ?? time);
  state.isReplaying &&= state.past !== null;
  $("#offers").hidden = true;
  showConnection(state.isLost);
  if (state.past === null) return show(state.live, 1);
  if (goTo.isBusy) return;
  goTo.isBusy = true;
  try {
    for (let asked = null; state.past !== null && asked !== state.past;) {
      const frame = await call(`history?time=${asked = state.past}`);
      if (state.past !== null) show(frame, state.isReplaying ? REPLAY : 1);
    }
  } catch (error) {
    tell(error.isRefusal ? error.message : "The history cannot be reached.", true);
    goTo(null);
  }
  goTo.isBusy = false;
}
