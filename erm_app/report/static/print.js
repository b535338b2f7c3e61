// Long tables are folded on screen. On paper they are given whole.

addEventListener("beforeprint", () => {
  for (const table of document.querySelectorAll("details.rows")) table.open = true;
});
