// Keys for the review form. The form works without them.
"use strict";

(() => {
  const form = document.getElementById("decisions");
  if (!form) return;
  const items = [...form.querySelectorAll(".item")];
  const CHOICES = { a: "accept", r: "reject", b: "block", u: "" };
  const STEPS = { j: 1, k: -1, ArrowDown: 1, ArrowUp: -1 };
  let current = Math.max(0, items.findIndex((item) => item.querySelector(".undecided :checked")));
  // The row that was just decided on, which is the one that "undo" means until the reviewer moves.
  let decided = null;
  let isUnsaved = "unsaved" in form.dataset;
  let isSending = false;

  function moveTo(number, options) {
    current = Math.max(0, Math.min(number, items.length - 1));
    items[current]?.focus(options);
  }

  function choose(choice) {
    if (!choice && decided !== null) moveTo(decided);
    const radio = items[current]?.querySelector(`input[type=radio][value="${choice}"]`);
    if (!radio) return;
    radio.click();
    const number = current;
    if (choice) moveTo(current + 1);
    decided = choice ? number : null;
  }

  function act(key, target) {
    if (key in CHOICES) {
      choose(CHOICES[key]);
    } else if (key in STEPS) {
      // Elsewhere the arrows scroll, or choose among radio buttons.
      if (key.startsWith("Arrow") && !target.matches(".item")) return false;
      decided = null;
      moveTo(current + STEPS[key]);
    } else {
      const control = [...document.querySelectorAll("[data-key]")].find((c) => c.dataset.key === key);
      if (!control || (key === "Enter" && target.matches("a, button"))) return false;
      if (control.matches("input")) control.focus();
      else control.click();
    }
    return true;
  }

  document.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return;
    if (event.target.matches("input:not([type=radio])")) {
      if (event.key === "Escape") moveTo(current);
      return;
    }
    // A key that is held down must not run on through the next documents.
    if (event.repeat && !(event.key in STEPS)) return;
    if (act(event.key, event.target)) event.preventDefault();
  });

  form.addEventListener("focusin", (event) => {
    const number = items.indexOf(event.target.closest(".item"));
    if (number >= 0 && number !== current) [current, decided] = [number, null];
  });
  form.addEventListener("input", () => {
    isUnsaved = true;
    document.querySelector(".saved:not(:has(a))")?.style.setProperty("visibility", "hidden");
  });
  form.addEventListener("submit", (event) => {
    if (isSending) event.preventDefault();
    isSending = true;
  });
  addEventListener("pageshow", () => { isSending = false; });
  addEventListener("beforeunload", (event) => {
    if (isUnsaved && !isSending) event.preventDefault();
  });

  document.querySelector(".keys").hidden = false;
  const offered = items.findIndex((item) => item.matches(".offered"));
  if (offered >= 0) moveTo(offered);
  else if (!location.hash) moveTo(current, { preventScroll: true });
})();
