// Keeps the parts with `data-live` fresh, and applies a form with `data-instant` as it is typed.
// Every view works without this script.
"use strict";

const REFRESH_MS = 10000;
const TYPING_PAUSE_MS = 150;

const address = new URL(location.href);
const hasAsked = address.searchParams.has("asked");
address.searchParams.delete("asked");
history.replaceState(null, "", address);

let latestRequest = 0;
let typingTimer = 0;

/** @param {Element} part A part that someone is using must not change under their hands. */
function isInUse(part) {
  const selection = getSelection();
  const hasSelection = selection !== null && !selection.isCollapsed && part.contains(selection.anchorNode);
  return hasSelection || part.contains(document.activeElement) || part.querySelector("details[open]") !== null;
}

/** @param {boolean} isAskedFor Whether the user has changed what the page is to show. */
async function refresh(isAskedFor) {
  const request = ++latestRequest;
  // A fetch refuses an address with a login in it.
  const text = await fetch(location.origin + location.pathname + location.search)
    .then((response) => (response.ok ? response.text() : null))
    .catch(() => null);
  if (request !== latestRequest) return;
  document.getElementById("offline")?.toggleAttribute("hidden", text !== null);
  const page = new DOMParser().parseFromString(text ?? "", "text/html");
  for (const part of document.querySelectorAll("[data-live]")) {
    const fresh = page.getElementById(part.id);
    if (fresh && !fresh.isEqualNode(part) && (isAskedFor || !isInUse(part))) part.replaceWith(fresh);
  }
}

for (const form of document.forms) {
  if (!form.hasAttribute("data-instant")) continue;
  form.addEventListener("input", () => {
    const query = new URLSearchParams([...new FormData(form)].map(([name, value]) => [name, String(value)]));
    clearTimeout(typingTimer);
    typingTimer = setTimeout(() => {
      history.replaceState(null, "", `?${query}`);
      refresh(true);
    }, TYPING_PAUSE_MS);
  });
}

if (hasAsked) setTimeout(() => refresh(false), REFRESH_MS / 4);
setInterval(() => document.hidden || refresh(false), REFRESH_MS);
