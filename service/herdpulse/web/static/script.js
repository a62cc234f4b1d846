// Every page works without this script. With it, pages refresh and answers need no page load.
//
// A refresh must not move a button under a thumb. So while the page is in use, only the parts
// marked data-live change, which keep their size. The rest waits until the page has been left
// alone, and then ignores taps for a moment, since a thumb may already be on its way.

const IDLE_MS = 20_000;
const SETTLING_MS = 1000;
const TIMEOUT_MS = 15_000;

const main = document.querySelector("main");
const news = document.getElementById("news");
const offline = document.getElementById("offline");

let shownLayout = layoutOf(main);
let touchedAt = -Infinity;
let answers = 0;

function layoutOf(content) {
  const copy = content.cloneNode(true);
  for (const part of copy.querySelectorAll("[data-live]")) part.replaceChildren();
  return copy.innerHTML;
}

async function load(address, options) {
  const response = await fetch(address, { ...options, signal: AbortSignal.timeout(TIMEOUT_MS) });
  if (!response.ok) throw new Error(response.statusText);
  if (new URL(response.url).pathname === "/sign-in") location.reload();
  return new DOMParser().parseFromString(await response.text(), "text/html");
}

function isInUse() {
  const isFilledIn = [...main.querySelectorAll("input:not([type=hidden])")].some(
    (input) => input === document.activeElement || input.value !== input.defaultValue,
  );
  return isFilledIn || performance.now() - touchedAt < IDLE_MS;
}

function show(fresh) {
  for (const part of main.querySelectorAll("[data-live]")) {
    const update = fresh.querySelector(`[data-live="${part.dataset.live}"]`);
    if (update && !part.matches(":active")) part.replaceChildren(...update.cloneNode(true).childNodes);
  }
  const layout = layoutOf(fresh);
  if (layout === shownLayout) return;
  if (isInUse()) {
    const cards = [...fresh.querySelectorAll(".alert-card[id]")];
    news.hidden = cards.every((card) => document.getElementById(card.id));
    return;
  }
  shownLayout = layout;
  news.hidden = true;
  main.replaceChildren(...fresh.childNodes);
  main.inert = true;
  setTimeout(() => (main.inert = false), SETTLING_MS);
}

async function refresh() {
  if (document.hidden) return;
  const answersBefore = answers;
  try {
    const page = await load(location.href);
    // A page that was made before an answer would take it back.
    if (answers === answersBefore) show(page.querySelector("main"));
    offline.hidden = true;
  } catch {
    offline.hidden = false;
  }
}

async function keepRefreshing(everyMs) {
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, everyMs));
    await refresh();
  }
}

async function answer(form, button) {
  const body = new FormData(form);
  body.set(button.name, button.value);
  body.delete("from"); // Today drops an answered alert, but its own page still has its buttons.
  form.ariaBusy = "true";
  try {
    const page = await load(form.action, { method: "POST", body });
    const answered = page.getElementById(form.id);
    form.replaceWith(answered);
    answered.querySelector("[value=open], button").focus({ preventScroll: true });
    answers += 1;
    shownLayout = null;
  } catch {
    form.ariaBusy = "false";
    alert("Your answer was not saved. Check the connection, and try again.");
  }
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.dataset.confirm && !confirm(form.dataset.confirm)) event.preventDefault();
  if (form.matches(".answers")) {
    event.preventDefault();
    if (form.ariaBusy !== "true") answer(form, event.submitter);
  }
});

if (main.dataset.refreshS) {
  for (const type of ["pointerdown", "pointermove", "keydown", "scroll"]) {
    addEventListener(type, () => (touchedAt = performance.now()), { passive: true });
  }
  news.addEventListener("click", () => location.assign(location.pathname));
  document.addEventListener("visibilitychange", refresh);
  keepRefreshing(1000 * main.dataset.refreshS);
}
