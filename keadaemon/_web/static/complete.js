// Offers keyphrases as the reader types. The pages work without it.
"use strict";

document.querySelectorAll("input[data-complete]").forEach((input, number) => {
  const list = document.createElement("datalist");
  list.id = `completions-${number}`;
  input.after(list);
  input.setAttribute("list", list.id);

  let timer;
  input.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(async () => {
      const typed = input.value;
      if (typed.trim().length < 2) return list.replaceChildren();
      const query = new URLSearchParams({ q: typed, complete: "true", limit: 8 });
      const answer = await fetch(`${input.dataset.complete}?${query}`).catch(() => null);
      if (!answer?.ok) return;
      const { results } = await answer.json();
      if (input.value !== typed) return;
      list.replaceChildren(...results.map((each) => new Option("", each.phrase ?? each.label)));
    }, 120);
  });
});

document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target.matches("input") || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  document.querySelector("input[type=search]").focus();
});
