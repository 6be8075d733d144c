// Every form works without this. It adds the live preview, checking without a reload,
// drafts that survive one, and keyboard access to wide formulas.
"use strict";

const PREVIEW_DELAY = 250; // milliseconds after the last key
const SPEECH_DELAY = 900;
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

async function post(form, extras) {
  const body = filledFields(form);
  for (const [name, value] of Object.entries({ ...extras, scripted: "1" })) body.set(name, value);
  const reply = await fetch(location.href, { method: "POST", body });
  return new DOMParser().parseFromString(await reply.text(), "text/html");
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
    this.draftName = `zgrade ${form.dataset.exercise}`;
    form.addEventListener("input", (event) => this.edited(event.target.closest(".part")));
    form.addEventListener("submit", (event) => this.submitted(event));
    form.addEventListener("keydown", (event) => this.pressed(event));
    this.restoreDraft();
  }

  edited(part) {
    this.edits.set(part, (this.edits.get(part) ?? 0) + 1);
    this.aloud = true;
    this.markStale(part);
    this.saveDraft();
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
    const reply = await post(this.form, { action, part: part.dataset.field }).catch(() => null);
    if (edit !== this.edits.get(part)) return;
    // A reading that no longer matches the box is worse than none.
    part.querySelector(".reading").replaceChildren();
    const [spoken] = swap([...(reply?.querySelectorAll(".reading") ?? [])]);
    if (this.aloud && spoken) announce(spoken, SPEECH_DELAY);
  }

  // Enter checks the problem that is being typed in, not the first on the page.
  pressed(event) {
    if (event.key !== "Enter" || event.isComposing || !event.target.matches("input")) return;
    event.preventDefault();
    this.form.requestSubmit(event.target.closest("[data-problem]").querySelector(".primary"));
  }

  async submitted(event) {
    const problem = event.submitter?.closest("[data-problem]");
    if (!problem) return; // the download is the browser's business
    event.preventDefault();
    if (problem.hasAttribute("data-waiting")) return;
    this.aloud = false; // a preview that is still to come must not talk over the verdict
    const sent = new Map(this.edits);
    problem.toggleAttribute("data-waiting", true);
    const reply = await post(this.form, { action: event.submitter.value }).catch(() => null);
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

  saveDraft() {
    try {
      sessionStorage.setItem(this.draftName, filledFields(this.form).toString());
    } catch {
      // Storage may be switched off.
    }
  }

  restoreDraft() {
    let draft;
    try {
      draft = sessionStorage.getItem(this.draftName);
    } catch {
      return;
    }
    if (!draft) return;
    const saved = new URLSearchParams(draft);
    for (const part of this.form.querySelectorAll(".part")) {
      for (const field of part.querySelectorAll("[name]")) {
        if (["radio", "checkbox"].includes(field.type)) field.checked = field.value === saved.get(field.name);
        else field.value = saved.get(field.name) ?? field.value;
      }
      const boxes = [...part.querySelectorAll(".formula")];
      if (!boxes.some((box) => box.value)) continue;
      if (part.matches("details")) part.open = true;
      this.preview(part);
    }
  }
}

for (const form of document.querySelectorAll("form[data-exercise]")) new Exercise(form);
new ResizeObserver(markScrollers).observe(document.body);
