"use strict";

// What is typed in a form outlives Back, a reload, a failure and an ended session. It stays in this tab's storage,
// without passwords or files, until the form is accepted or its user signs out.
(() => {
  const page = document.body.dataset;
  const here = location.pathname + location.search;
  const stored = JSON.parse(sessionStorage.getItem("drafts") || "{}");
  const state = page.user && stored.user !== page.user ? { user: page.user, drafts: {} } : stored;
  const save = () => sessionStorage.setItem("drafts", JSON.stringify(state));

  const NEVER_KEPT = ["hidden", "password", "file", "submit", "button"];
  const isTicked = (control) => control.type === "checkbox" || control.type === "radio";
  const controls = () => {
    const seen = {};
    return [...document.querySelectorAll("main :is(input, select, textarea)")]
      .filter((each) => each.name && each.form?.getAttribute("method") === "post" && !NEVER_KEPT.includes(each.type))
      .filter((each) => each.autocomplete !== "one-time-code")
      .map((each) => {
        seen[each.name] = (seen[each.name] || 0) + 1;
        return [`${each.name} ${isTicked(each) ? each.value : seen[each.name]}`, each];
      });
  };
  const valueOf = (control) => (isTicked(control) ? control.checked : control.value);

  const keep = () => {
    state.drafts[here] = Object.fromEntries(controls().map(([id, control]) => [id, valueOf(control)]));
    save();
  };
  const restore = () => {
    const draft = state.drafts[here] || {};
    const changed = controls().filter(([id, control]) => id in draft && draft[id] !== valueOf(control));
    changed.forEach(([id, control]) => { control[isTicked(control) ? "checked" : "value"] = draft[id]; });
    changed.forEach(([, control]) => control.dispatchEvent(new Event("change", { bubbles: true })));
    document.getElementById("draft-restored").hidden = changed.length === 0;
  };

  // The answer to a form is not asked for again by Back or a reload: the empty form is, and is filled in.
  if ("posted" in page) history.replaceState(history.state, "", location.href);

  const isInterruption = !page.user || "failed" in page;
  if (isInterruption) {
    if (state.sent) state.interrupted = state.sent;
    delete state.sent;
    save();
    return;
  }
  const wasRefused = "posted" in page || document.querySelector("main > .notice.error:not([hidden])");
  const cameBack = ["back_forward", "reload"].includes(performance.getEntriesByType("navigation")[0]?.type);
  if (state.sent && !wasRefused) delete state.drafts[state.sent];
  if (!("posted" in page)) {
    if (cameBack || [state.interrupted, state.sent].includes(here)) restore();
    else delete state.drafts[here];
  }
  if (state.interrupted === here) delete state.interrupted;
  delete state.sent;
  save();

  document.querySelector("main").addEventListener("input", keep);
  document.addEventListener("submit", (event) => {
    if (event.target.matches("[data-signs-out]")) return sessionStorage.removeItem("drafts");
    if (event.target.getAttribute("method") !== "post" || !event.target.closest("main")) return;
    state.sent = here;
    keep();
  });
})();
