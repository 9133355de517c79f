// Conveniences only: every page works without them.
"use strict";

const printButton = document.getElementById("print");
if (printButton) {
  printButton.hidden = false;
  printButton.addEventListener("click", () => window.print());
}

document.addEventListener("keydown", (event) => {
  const isPlain = !(event.ctrlKey || event.metaKey || event.altKey);
  if (event.key === "/" && isPlain && !event.target.matches("input, select, textarea")) {
    event.preventDefault();
    document.getElementById("find").focus();
  }
});

for (const input of document.querySelectorAll("input[data-most-bytes]")) {
  input.addEventListener("change", () => {
    const most = Number(input.dataset.mostBytes);
    const size = [...input.files].reduce((sum, file) => sum + file.size, 0);
    input.setCustomValidity(size > most ? `An upload may be up to ${most / 1e6} MB.` : "");
  });
}

// Work that outlasts its page. An element with data-follow gives way to its finished self from that
// address; with data-reload, the whole page is loaded again instead.
let isBeingFilled = false;
document.addEventListener("input", () => { isBeingFilled = true; });
document.addEventListener("submit", () => { isBeingFilled = true; });

function settle(element, next) {
  const hasEnded = !next?.dataset.follow;
  if (!hasEnded) {
    if ("stage" in element.dataset) element.replaceWith(next);
  } else if (next && !("reload" in element.dataset)) {
    element.replaceWith(next);
  } else if (isBeingFilled) {
    const notice = Object.assign(document.createElement("p"), { className: "notice", role: "status" });
    notice.textContent = "The work is done. This page was left as it is, to keep what you typed.";
    element.replaceWith(notice);
  } else {
    element.removeAttribute("data-follow");
    location.reload();
  }
}

async function follow(pause) {
  const waiting = [...document.querySelectorAll("[data-follow]")];
  if (!waiting.length) return;
  await new Promise((resolve) => setTimeout(resolve, pause));
  for (const address of new Set(waiting.map((element) => element.dataset.follow))) {
    try {
      // An address that the page was opened by may hold credentials, which fetch refuses.
      const answer = await fetch(new URL(address, location.origin));
      if ([429, 502, 503, 504].includes(answer.status)) continue;
      const page = new DOMParser().parseFromString(await answer.text(), "text/html");
      for (const element of waiting.filter((each) => each.dataset.follow === address)) {
        settle(element, page.getElementById(element.id));
      }
    } catch {
      // The server may be restarting.
    }
  }
  follow(Math.min(pause * 1.3, 3000));
}
follow(300);
