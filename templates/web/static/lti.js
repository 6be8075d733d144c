// The steps of a launch that need a script: keeping a login's proof where a frame has no cookies,
// and handing control back to the LMS.
"use strict";

const PATIENCE = 1500; // milliseconds for the LMS's window to answer

// LTI's platform storage. Resolves to the reply, or to null.
function askPlatform({ target, origin, name }, subject, value) {
  return new Promise((resolve) => {
    const id = `${name} ${subject}`;
    addEventListener("message", ({ origin: from, data }) => {
      const isReply = data?.subject === `${subject}.response` && data.message_id === id;
      if (from === origin && isReply) resolve(data.error ? null : data);
    });
    setTimeout(resolve, PATIENCE, null);
    try {
      const frame = target === "_parent" ? parent : parent.frames[target];
      frame.postMessage({ subject, message_id: id, key: name, value }, origin);
    } catch {
      resolve(null);
    }
  });
}

function inFrame(use) {
  try {
    return use(sessionStorage);
  } catch {
    return null; // storage may be switched off
  }
}

function hasCookies() {
  try {
    document.cookie = "zgrade-try=1; Secure; SameSite=None; Partitioned; Max-Age=10";
    return document.cookie.includes("zgrade-try");
  } catch {
    return false;
  }
}

async function login({ dataset }) {
  const isKept = inFrame((storage) => !storage.setItem(dataset.name, dataset.proof));
  const isLent = dataset.target && (await askPlatform(dataset, "lti.put_data", dataset.proof));
  if (isKept || isLent || window === top || hasCookies()) {
    location.replace(document.getElementById("onward").href);
    return;
  }
  document.getElementById("going").hidden = true;
  document.getElementById("new-tab").hidden = false;
}

async function prove(form) {
  const kept = inFrame((storage) => storage.getItem(form.dataset.name));
  const lent = !kept && form.dataset.target && (await askPlatform(form.dataset, "lti.get_data"));
  inFrame((storage) => storage.removeItem(form.dataset.name));
  form.elements.proof.value = kept || lent?.value || "";
  form.submit();
}

const steps = {
  login,
  proof: prove,
  picked: (form) => form.submit(),
  registered: () => (opener ?? parent).postMessage({ subject: "org.imsglobal.lti.close" }, "*"),
};
for (const [id, step] of Object.entries(steps)) {
  const element = document.getElementById(id);
  if (element) step(element);
}
