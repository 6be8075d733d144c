// Every form works without this. It adds the live preview, checking without a reload,
// drafts that survive one, and keyboard access to wide formulas.
"use strict";

const PREVIEW_DELAY = 250; // milliseconds after the last key
const SPEECH_DELAY = 900;
const RETRY_DELAY = 3000;
const SCROLLERS = ".zg-display, .zg-picture, .prose p, .prompt";
const NO_REPLY = "The server did not answer. What you typed is still here; try again.";

let speech;

function announce(text, delay = 50) {
  const announcer = document.getElementById("announcer");
  announcer.textContent = ""; // so that the same words are spoken again
  clearTimeout(speech);
  speech = setTimeout(() => (announcer.textContent = text), delay);
}

function markScrollers() {
  for (const box of document.querySelectorAll(SCROLLERS)) {
    const scrolls = box.scrollWidth > box.clientWidth + 1;
    const attributes = { tabindex: "0", role: "group", "aria-label": "Scrolls sideways" };
    for (const [name, value] of Object.entries(attributes)) {
      if (scrolls) box.setAttribute(name, value);
      else box.removeAttribute(name);
    }
  }
}

function filledFields(form) {
  return new URLSearchParams([...new FormData(form)].filter(([, value]) => value !== ""));
}

function scripted(form, extras) {
  const body = filledFields(form);
  for (const [name, value] of Object.entries({ ...extras, scripted: "1" })) body.set(name, value);
  return body;
}

// The buttons are named "action", which hides the form's own property.
const addressOf = (form) => form.getAttribute("action") ?? location.href;

async function post(form, extras) {
  const reply = await fetch(addressOf(form), { method: "POST", body: scripted(form, extras) });
  return new DOMParser().parseFromString(await reply.text(), "text/html");
}

// The draft of a homework that is handed in here. Every request carries it to the server.
class ServerDraft {
  constructor(form) {
    this.form = form;
    this.count = form.elements.edit;
    this.kept = 0;
    this.label = document.getElementById("draft");
    addEventListener("pagehide", () => this.leave());
    document.addEventListener("visibilitychange", () => document.hidden && this.leave());
  }

  get isBehind() {
    return this.kept < Number(this.count.value);
  }

  save() {
    this.count.value = Number(this.count.value) + 1;
    if (!this.label.matches(".failed")) this.label.textContent = "Saving…";
  }

  async send(extras) {
    const edit = Number(this.count.value);
    const reply = await post(this.form, extras).catch(() => null);
    const isKept = Boolean(reply?.getElementById("kept"));
    if (isKept) this.kept = Math.max(this.kept, edit);
    if (!isKept && this.isBehind) this.fail(reply?.getElementById("notice")?.textContent);
    if (edit && !this.isBehind) {
      this.label.classList.remove("failed");
      this.label.textContent = "Draft saved, not handed in";
    }
    return reply;
  }

  fail(why = "The server does not answer; keep this page open.") {
    this.label.classList.add("failed");
    this.label.textContent = `Not saved. ${why}`;
    clearTimeout(this.retry);
    this.retry = setTimeout(() => this.isBehind && this.send({ action: "save" }), RETRY_DELAY);
  }

  leave() {
    if (this.isBehind) navigator.sendBeacon(addressOf(this.form), scripted(this.form, { action: "save" }));
  }

  restore() {
    return [];
  }
}

// Any other draft lasts as long as its tab.
class TabDraft {
  constructor(form) {
    this.form = form;
    this.name = `zgrade ${form.dataset.exercise}`;
  }

  save() {
    try {
      sessionStorage.setItem(this.name, filledFields(this.form).toString());
    } catch {
      // Storage may be switched off.
    }
  }

  send(extras) {
    return post(this.form, extras).catch(() => null);
  }

  // Returns the parts that it has filled.
  restore() {
    let draft;
    try {
      draft = sessionStorage.getItem(this.name);
    } catch {
      return [];
    }
    if (!draft) return [];
    const saved = new URLSearchParams(draft);
    for (const field of this.form.querySelectorAll(".part [name]")) {
      if (["radio", "checkbox"].includes(field.type)) field.checked = field.value === saved.get(field.name);
      else field.value = saved.get(field.name) ?? field.value;
    }
    const isFilled = (part) => [...part.querySelectorAll(".formula")].some((box) => box.value);
    return [...this.form.querySelectorAll(".part")].filter(isFilled);
  }
}

// Puts the reply's regions into the page, and returns what a screen reader should say of them.
function swap(regions) {
  const spoken = regions.map((region) => region.dataset.speak ?? "");
  for (const region of regions) document.getElementById(region.id)?.replaceWith(region);
  markScrollers();
  return spoken;
}

function showNotice(problem, text) {
  const status = problem.querySelector(".status");
  status.className = "status notice";
  status.textContent = text;
  status.scrollIntoView({ block: "nearest" });
  announce(text);
}

class Exercise {
  constructor(form) {
    this.form = form;
    this.edits = new Map(); // how often each part has changed, to tell a late reply
    this.timers = new Map();
    this.aloud = false;
    this.draft = form.elements.edit ? new ServerDraft(form) : new TabDraft(form);
    form.addEventListener("input", (event) => this.edited(event.target.closest(".part")));
    form.addEventListener("submit", (event) => this.submitted(event));
    form.addEventListener("keydown", (event) => this.pressed(event));
    for (const part of this.draft.restore()) {
      if (part.matches("details")) part.open = true;
      this.preview(part);
    }
  }

  edited(part) {
    this.edits.set(part, (this.edits.get(part) ?? 0) + 1);
    this.aloud = true;
    this.markStale(part);
    this.draft.save();
    clearTimeout(this.timers.get(part));
    this.timers.set(part, setTimeout(() => this.preview(part), PREVIEW_DELAY));
  }

  markStale(part) {
    part.querySelector("[id^=verdict-]").classList.add("stale");
    const status = part.closest("[data-problem]").querySelector(".status");
    status.replaceChildren();
    status.className = "status";
  }

  async preview(part) {
    const edit = this.edits.get(part);
    const action = `preview ${part.closest("[data-problem]").dataset.problem}`;
    const reply = await this.draft.send({ action, part: part.dataset.field });
    if (edit !== this.edits.get(part)) return;
    // A reading that no longer matches the box is worse than none.
    part.querySelector(".reading").replaceChildren();
    const [spoken] = swap([...(reply?.querySelectorAll(".reading") ?? [])]);
    if (this.aloud && spoken) announce(spoken, SPEECH_DELAY);
  }

  // Enter checks the problem that is being typed in, not the first on the page, unless checks are counted.
  pressed(event) {
    if (event.key !== "Enter" || event.isComposing || !event.target.matches("input")) return;
    event.preventDefault();
    const check = event.target.closest("[data-problem]").querySelector(".primary:not([data-counted])");
    if (check) this.form.requestSubmit(check);
  }

  async submitted(event) {
    const problem = event.submitter?.closest("[data-problem]");
    if (!problem) return; // a download or a hand-in is the browser's business
    event.preventDefault();
    if (problem.hasAttribute("data-waiting")) return;
    this.aloud = false; // a preview that is still to come must not talk over the verdict
    const sent = new Map(this.edits);
    problem.toggleAttribute("data-waiting", true);
    const reply = await this.draft.send({ action: event.submitter.value });
    problem.toggleAttribute("data-waiting", false);
    this.show(problem, reply);
    for (const [part, edit] of this.edits) if (edit !== sent.get(part)) this.markStale(part);
  }

  show(problem, reply) {
    const regions = [...(reply?.querySelectorAll("[data-region]") ?? [])];
    if (!regions.length) {
      showNotice(problem, reply?.getElementById("notice")?.textContent ?? NO_REPLY);
      return;
    }
    const spoken = swap(regions);
    const step = problem.querySelector(".step[autofocus]");
    if (step) {
      step.focus({ preventScroll: true });
      step.scrollIntoView({ block: "start" });
      return;
    }
    announce(spoken.filter(Boolean).join(" "));
    const typedIn = document.activeElement.closest(".part")?.querySelector(".verdict");
    const wrong = problem.querySelector(".verdict:not(.correct, .blank)");
    (typedIn ?? wrong ?? problem.querySelector(".status")).scrollIntoView({ block: "nearest" });
  }
}

for (const form of document.querySelectorAll("form[data-exercise]")) new Exercise(form);
new ResizeObserver(markScrollers).observe(document.body);
// In a frame of another site, browsers ignore autofocus.
if (window !== top) document.querySelector("[autofocus]")?.focus();
