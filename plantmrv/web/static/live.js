// Keeps each [data-live] element up to date, and greys the page when the service stops answering.
"use strict";

const PATIENCE = 5000;
const failing = new Set();
let lastAnswer = Date.now();

// Changes only what differs, so that focus, selection and a click in progress survive.
function morph(target, source) {
  const fresh = [...source.childNodes];
  while (target.childNodes.length > fresh.length) target.lastChild.remove();
  fresh.forEach((node, index) => {
    const old = target.childNodes[index];
    if (!old) target.append(node);
    else if (old.isEqualNode(node)) return;
    else if (old instanceof Element && old.cloneNode().isEqualNode(node.cloneNode())) morph(old, node);
    else old.replaceWith(node);
  });
}

function showConnection() {
  const banner = document.getElementById("offline");
  banner.hidden = failing.size === 0;
  if (banner.hidden) lastAnswer = Date.now();
  else banner.textContent = `No answer from plantmrv since ${new Date(lastAnswer).toLocaleString()}. These figures are old.`;
  document.body.classList.toggle("offline", !banner.hidden);
}

async function keepFresh(element) {
  try {
    if (document.hidden) return;
    const answer = await fetch(element.dataset.live, { signal: AbortSignal.timeout(PATIENCE) });
    if (answer.redirected) return location.reload(); // the session has ended
    if (!answer.ok) throw new Error(answer.statusText);
    const template = document.createElement("template");
    template.innerHTML = await answer.text();
    morph(element, template.content);
    failing.delete(element);
    showConnection();
  } catch {
    failing.add(element);
    showConnection();
  } finally {
    setTimeout(keepFresh, Number(element.dataset.every), element);
  }
}

for (const element of document.querySelectorAll("[data-live]")) {
  setTimeout(keepFresh, Number(element.dataset.every), element);
}
