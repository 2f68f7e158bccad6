"use strict";

document.addEventListener("click", (event) => {
  const toggle = event.target.closest("[data-unfolds]");
  if (toggle) toggle.setAttribute("aria-expanded", toggle.getAttribute("aria-expanded") !== "true");

  const selector = event.target.closest("[data-selects-all]");
  if (selector) {
    const boxes = [...document.querySelectorAll(`input[type=checkbox][form="${selector.dataset.selectsAll}"]`)];
    const check = boxes.some((box) => !box.checked);
    boxes.forEach((box) => { box.checked = check; });
  }
});

document.addEventListener("submit", (event) => {
  if (event.target.matches(".is-busy")) event.preventDefault();
  if (event.target.matches("[data-shows-busy]")) event.target.classList.add("is-busy");
});
window.addEventListener("pageshow", () => {
  document.querySelectorAll(".is-busy").forEach((form) => form.classList.remove("is-busy"));
});

document.addEventListener("htmx:afterRequest", (event) => {
  const aborted = event.detail.xhr.status === 0;
  if (!aborted) document.getElementById("connection-lost").hidden = Boolean(event.detail.successful);
});
document.addEventListener("htmx:sendError", () => { document.getElementById("connection-lost").hidden = false; });

// On a phone, a table too wide to show its amounts becomes cards, as a list's does.
const phone = window.matchMedia("(max-width: 760px)");
function stackWideTables() {
  if (!phone.matches) return;
  document.querySelectorAll(".scroll > table:not(.rows)").forEach((table) => {
    if (table.parentElement.scrollWidth <= table.parentElement.clientWidth) return;
    const titles = [...(table.tHead?.rows[0]?.cells ?? [])].flatMap((cell) => Array(cell.colSpan).fill(cell.textContent.trim()));
    table.querySelectorAll("tbody tr, tfoot tr").forEach((row) => {
      let column = 0;
      [...row.cells].forEach((cell) => {
        const namesTheRow = column === 0 && row.matches(".total, tfoot tr");
        if (titles[column] && cell.colSpan === 1 && !namesTheRow) cell.dataset.label = titles[column];
        column += cell.colSpan;
      });
    });
    table.classList.add("rows");
  });
}
stackWideTables();
phone.addEventListener("change", stackWideTables);
document.addEventListener("htmx:afterSettle", stackWideTables);

const clock = document.querySelector("[data-ticks]");
if (clock) {
  const format = new Intl.DateTimeFormat("en-GB", { timeZone: "America/Bogota", timeStyle: "short" });
  setInterval(() => { clock.textContent = format.format(new Date()); }, 10000);
}

// A form says which fields apply to which choice, as {"field": {"other field": ["its", "values"]}}.
const conditions = document.querySelector("[data-applies]");
if (conditions) {
  const form = conditions.closest("form");
  const update = () => Object.entries(JSON.parse(conditions.dataset.applies)).forEach(([name, needs]) => {
    const field = form.elements[name];
    if (!field) return;
    const applies = Object.entries(needs).every(([other, values]) => !form.elements[other] || values.includes(form.elements[other].value));
    field.disabled = !applies;
    field.closest(".field").hidden = !applies;
  });
  form.addEventListener("change", update);
  update();
}
