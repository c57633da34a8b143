// Conveniences around index series. Every page works without them.
const suggestUrl = document.currentScript.dataset.suggest;
const choices = Object.assign(document.createElement("ul"), { id: "series-choices", role: "listbox" });
choices.ariaLabel = "Passende Reihen";
let asking, timer;

function closeChoices() {
  choices.remove();
  asking?.setAttribute("aria-expanded", false);
  asking?.removeAttribute("aria-activedescendant");
  asking = undefined;
}

// Takes a match into the field, and into those beside it. What the clerk has typed there stays.
function choose(field, match) {
  const stem = field.name.replace(/(series|key)$/, "");
  const beside = (name) => field.form.elements[stem + name];
  field.value = match.series;
  const year = beside("base_year") ?? beside("year");
  if (year && match.base_year) year.value = match.base_year;
  const proposals = { name: match.name, label: match.name, role: match.role, source: match.source ?? "" };
  for (const [name, text] of Object.entries(proposals)) {
    const other = beside(name);
    if (other && (!other.value || other.value === other.dataset.proposed)) other.value = other.dataset.proposed = text;
  }
  closeChoices();
  field.dispatchEvent(new Event("change", { bubbles: true }));
}

async function offerChoices(field) {
  const text = field.value;
  const answer = await fetch(`${suggestUrl}?q=${encodeURIComponent(text)}`);
  if (!answer.ok || answer.redirected) return;
  const { matches, ambiguous } = await answer.json();
  if (field.value !== text || document.activeElement !== field) return;
  closeChoices();
  if (!matches.length) return;
  choices.dataset.note = ambiguous ? "Kein Index passt eindeutig. Welchen meint Ihr Vertrag?" : "";
  choices.replaceChildren(
    ...matches.map((match, number) => {
      const item = Object.assign(document.createElement("li"), { id: `series-choice-${number}`, role: "option" });
      item.append(match.name, Object.assign(document.createElement("small"), { textContent: match.detail }));
      item.addEventListener("mousedown", (event) => event.preventDefault());
      item.addEventListener("click", () => choose(field, match));
      return item;
    }),
  );
  asking = field;
  field.after(choices);
  for (const [name, value] of Object.entries({ role: "combobox", "aria-expanded": true, "aria-controls": choices.id })) {
    field.setAttribute(name, value);
  }
}

document.addEventListener("input", (event) => {
  if (!event.target.matches("[data-series]")) return;
  clearTimeout(timer);
  timer = setTimeout(offerChoices, 150, event.target);
});
document.addEventListener("focusout", (event) => event.target === asking && closeChoices());
document.addEventListener("keydown", (event) => {
  if (event.target !== asking) return;
  const items = [...choices.children];
  const active = items.findIndex((item) => item.ariaSelected === "true");
  const step = { ArrowDown: 1, ArrowUp: active < 0 ? 0 : -1 }[event.key];
  if (step !== undefined) {
    const next = items.at((active + step) % items.length);
    items.forEach((item) => (item.ariaSelected = String(item === next)));
    asking.setAttribute("aria-activedescendant", next.id);
    next.scrollIntoView({ block: "nearest" });
  } else if (event.key === "Enter" && active >= 0) items[active].click();
  else if (event.key === "Escape") closeChoices();
  else return;
  event.preventDefault();
});

// Cells copied from Excel fill the fields of the periods that follow. Cells with periods of their
// own, or more than fit, go to the field for tables, where the server reads their periods.
document.addEventListener("paste", (event) => {
  const grid = event.target.closest?.("[data-spreads]");
  const text = event.clipboardData.getData("text").replace(/\r?\n$/, "");
  if (!grid || !/[\t\n]/.test(text)) return;
  event.preventDefault();
  const all = [...grid.querySelectorAll("input")];
  const fields = all.slice(all.indexOf(event.target));
  const cells = text.split(/\r?\n|\t/).map((cell) => cell.trim());
  const isLine = !(text.includes("\t") && text.includes("\n"));
  const hasGap = fields.slice(1, cells.length).some((field) => "afterGap" in field.dataset);
  const hasYear = /^(19|20)\d\d$/.test(cells[0]);
  if (isLine && !hasYear && !hasGap && cells.length <= fields.length && cells.every((cell) => /^-?[\d.]*,?\d*$/.test(cell))) {
    cells.forEach((cell, number) => (fields[number].value = cell));
  } else {
    const area = grid.closest(".need").querySelector("textarea");
    area.value = text;
    area.closest("details").open = true;
    area.focus();
    grid.querySelector("[data-unspread]").hidden = false;
  }
});

// Saying what a series is for also ticks it.
document.addEventListener("change", (event) => {
  const box = document.getElementById(event.target.dataset.ticks);
  if (box && event.target.value) box.checked = true;
});

// When a fetch has ended, the page is loaded again, unless that would lose typed values.
document.addEventListener("htmx:afterSettle", () => {
  const typed = [...document.querySelectorAll(".need :is([type=text], textarea)")].some((field) => field.value);
  if (!typed) document.querySelector("[data-reloads] a")?.click();
});
