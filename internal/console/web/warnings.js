// What is only assumed or cannot be seen, said where the operator launches.

import { byId, find, icon, make, setText, showList } from "./dom.js";
import { count, sentence } from "./format.js";

/**
 * Says whether the warnings stand beside Launch, and so not among the other checks.
 * @param {View} view
 */
export const launchIsNext = ({ status, lost, airborne }) => status.next.verb === "launch" && !lost && !airborne;

/** Says so when some warnings are out of sight. */
function showHeading() {
  const list = byId("warning-list");
  const { bottom } = list.getBoundingClientRect();
  const below = [...list.children].filter((item) => find(item, "span").getBoundingClientRect().bottom > bottom + 4);
  setText(find(byId("warnings"), "b"), count(list.children.length, "warning"));
  setText(find(byId("warnings"), "small"), below.length > 0 ? `scroll for ${below.length} more ▾` : "");
}

/** @param {{detail: string, cure: string}} warning */
function build({ detail, cure }) {
  const content = [icon("i-warning"), make("span", {}, sentence(detail))];
  if (!cure) return make("div", { className: "line" }, ...content);
  return make("details", { ontoggle: showHeading },
    make("summary", { className: "line" }, ...content), make("p", {}, sentence(cure)));
}

/** @param {View} view */
export function showWarnings(view) {
  const warnings = launchIsNext(view) ? view.status.checks.filter(({ level }) => level === "warning") : [];
  const list = byId("warning-list");
  byId("warnings").hidden = warnings.length === 0;
  showList(list, warnings.map(({ detail, cure }) => ({ detail, cure })), build);
  list.onscroll = showHeading;
  showHeading();
}
