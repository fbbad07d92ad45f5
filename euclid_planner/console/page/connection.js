// Calls to the server, and whether it is there.

const POLL = 200; // ms from one frame to the next
const PATIENCE = 1500; // ms without a frame, after which the connection counts as lost
const TOLD = 5000; // ms for which an answer is shown

const sleep = (ms) => new Promise((wake) => setTimeout(wake, ms));
const clockOf = (seconds) => new Date(1000 * seconds).toLocaleTimeString([], { hourCycle: "h23" });

// A token in the URL is kept for this tab, and taken out of sight.
function takeToken() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (!token) return;
  sessionStorage.token = token;
  history.replaceState(null, "", location.pathname);
  $("#login").close();
}

// Throws an error in the server's words.
async function call(path, options = {}, patience = 30000) {
  const headers = { Authorization: `Bearer ${sessionStorage.token ?? ""}`.replace(/[^ -~]/g, "?") };
  const response = await fetch(`api/${path}`, { ...options, headers, signal: AbortSignal.timeout(patience) });
  const answer = await response.json();
  if (response.ok) return answer;
  if (response.status === 401 && headers.Authorization.endsWith(sessionStorage.token ?? "") && !$("#login").open) $("#login").showModal();
  throw Object.assign(new Error(answer.detail), { isRefusal: true });
}

// For what the operator asks. It tells how that went, and returns whether it was taken.
async function order(path, body, success) {
  try {
    const answer = await call(path, { method: "POST", body: JSON.stringify(body) });
    tell(success ?? answer.message, false);
    return true;
  } catch (error) {
    tell(error.isRefusal ? error.message : "There is no answer, so this may or may not have been done.", true);
    return false;
  }
}

function tell(text, isRefused) {
  const answer = Object.assign($("#answer"), { textContent: text, hidden: false });
  answer.classList.toggle("refused", isRefused);
  clearTimeout(tell.timer);
  tell.timer = setTimeout(() => { answer.hidden = true; }, isRefused ? 3 * TOLD : TOLD);
}

function showConnection(isLost) {
  const since = state.live ? ` What you see is of ${clockOf(state.live.time)}.` : "";
  state.isLost = isLost;
  document.body.classList.toggle("offline", isLost);
  $("#offline").hidden = !isLost;
  setText($("#offline"), `No connection to the fleet.${since} Robots may be moving.`);
  setText($("#link"), isLost ? "No connection" : state.past === null ? "Live" : "History");
}

// For ever. The next frame is asked for only once the last has come, so a slow link falls behind by none.
async function follow(onFrame) {
  for (;;) {
    const began = performance.now(), watchdog = setTimeout(() => showConnection(true), PATIENCE);
    const frame = await call("live", {}, 4 * PATIENCE).catch(() => null);
    clearTimeout(watchdog);
    showConnection(!frame);
    if (frame) onFrame(frame);
    await sleep(began + (frame ? POLL : 3 * POLL) - performance.now());
  }
}
