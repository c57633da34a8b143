// Conveniences for the tariff editor, which also works without them.
const editor = document.getElementById("editor");
let unsaved = "unsaved" in editor.dataset;

editor.addEventListener("input", (event) => {
  unsaved = true;
  event.target.closest(".symbol")?.classList.add("touched");
});
editor.addEventListener("submit", () => (unsaved = false));
window.addEventListener("beforeunload", (event) => unsaved && event.preventDefault());

// A fault's link leads to its field, even inside a closed section.
editor.addEventListener("click", (event) => {
  const link = event.target.closest("[data-reveals]");
  const field = link && document.getElementById(link.getAttribute("href").slice(1));
  if (!field) return;
  event.preventDefault();
  for (let box = field.closest("details"); box; box = box.parentElement.closest("details")) {
    box.open = true;
  }
  field.focus();
});

// The answer describes the form as it was sent. A row entered since then must stay.
editor.addEventListener("htmx:oobBeforeSwap", (event) => {
  if (event.detail.target.matches(".symbol:is(.touched, :focus-within)")) event.preventDefault();
});

// An ended login answers with the login page, which holds no preview.
editor.addEventListener("htmx:afterRequest", (event) => {
  const { successful, xhr } = event.detail;
  if (xhr.status) {
    document.getElementById("preview-failed").hidden = successful && xhr.responseText.includes("hx-swap-oob");
  }
});
editor.addEventListener("htmx:sendError", () => (document.getElementById("preview-failed").hidden = false));
