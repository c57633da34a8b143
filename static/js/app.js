// Small conveniences. Every page works without them.
document.addEventListener("click", (event) => {
  const toggle = event.target.closest("[data-toggles]");
  if (toggle) {
    const open = document.getElementById(toggle.dataset.toggles).classList.toggle("open");
    toggle.setAttribute("aria-expanded", open);
  }
});

// After a refused form, start where the trouble is.
document.querySelector("form .is-invalid, form .alert-danger")?.focus();
