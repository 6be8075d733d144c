// Keys, dropped files and the preview of a mended reading. Everything also works without this.
"use strict";

const TRY_AFTER = 200; // milliseconds of no typing
const ALSO = { ArrowRight: "n", ArrowLeft: "b" };
let leaving = false; // a second key must not reach the answer that is being replaced

const isTyping = (element) =>
  element.matches("textarea, select, input:not([type=checkbox])");

function press(control) {
  if (isTyping(control)) {
    control.focus();
    control.select();
    return;
  }
  control.click();
  if (control.matches("a")) leaving = true;
  if (control.matches("summary") && control.parentElement.open) {
    const field = document.getElementById(control.dataset.focus);
    if (field) {
      field.focus();
      field.setSelectionRange(field.value.length, field.value.length);
    } else {
      control.scrollIntoView();
    }
  } else if (control.matches("summary")) {
    window.scrollTo(0, 0);
  }
}

document.addEventListener("keydown", (event) => {
  const { target } = event;
  if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return;
  if (isTyping(target)) {
    if (event.key === "Escape") target.blur();
    if (event.key === "Enter" && !event.shiftKey && target.matches("[data-try], .entry textarea")) {
      event.preventDefault();
      target.form.requestSubmit();
    }
    return;
  }
  const key = (target === document.body && ALSO[event.key]) || event.key.toLowerCase();
  const control = [...document.querySelectorAll("[data-key]")].find((x) => x.dataset.key === key);
  if (!control) return;
  event.preventDefault();
  // A key that is held down would mark the whole class.
  if (!event.repeat && !leaving && document.readyState !== "loading") press(control);
});

document.addEventListener("submit", (event) => {
  if ("download" in event.target.dataset) return;
  if (leaving) event.preventDefault();
  leaving = true;
  if ("slow" in event.target.dataset) event.target.dataset.waiting = "";
});
window.addEventListener("pageshow", () => {
  leaving = false;
  document.querySelector("[data-waiting]")?.removeAttribute("data-waiting");
});

// A formula or figure that scrolls sideways must be within the keyboard's reach.
function reachScrollers() {
  for (const box of document.querySelectorAll(".zg-display, .zg-picture, .zg-table, .prose p")) {
    if (box.scrollWidth > box.clientWidth) box.tabIndex = 0;
  }
}
for (const change of ["load", "resize", "toggle"]) window.addEventListener(change, reachScrollers, true);

let timer;
async function tryReading(field) {
  const typed = field.value;
  const body = new URLSearchParams(new FormData(field.form));
  const reply = await fetch(field.dataset.try, { method: "POST", body }).catch(() => null);
  const html = reply?.ok ? await reply.text() : "";
  if (field.value === typed) document.getElementById("tried").innerHTML = html;
}
document.addEventListener("input", ({ target }) => {
  if (!target.dataset.try) return;
  clearTimeout(timer);
  timer = setTimeout(tryReading, TRY_AFTER, target);
});
document.addEventListener("focusin", ({ target }) => {
  if ("select" in target.dataset) target.select();
});

// A file dropped anywhere goes to the form under it, or else to the first.
function formFor(event) {
  if (!event.dataTransfer.types.includes("Files")) return null;
  return event.target.closest("[data-drop]") ?? document.querySelector("[data-drop]");
}
function highlight(form) {
  for (const each of document.querySelectorAll("[data-drop]")) each.classList.toggle("over", each === form);
}
document.addEventListener("dragover", (event) => {
  if (formFor(event)) event.preventDefault();
  highlight(formFor(event));
});
document.addEventListener("dragleave", () => highlight(null));
document.addEventListener("drop", (event) => {
  const form = formFor(event);
  if (!form) return;
  event.preventDefault();
  highlight(null);
  const field = form.querySelector("[type=file]");
  field.files = event.dataTransfer.files;
  field.setCustomValidity(field.files.length > 1 ? "Drop one file at a time, or a zip." : "");
  form.requestSubmit();
  field.addEventListener("change", () => field.setCustomValidity(""), { once: true });
});

// In a frame of another site, browsers ignore autofocus.
document.addEventListener("DOMContentLoaded", () => {
  if (window !== top) document.querySelector("[autofocus]")?.focus();
});
