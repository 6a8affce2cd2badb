// What a book has on a published site: About, Cite, Download, and the way back.

import { addressOf, byId, nameOf } from "./dom.js";

/**
 * @param {import("./reading.js").Reading} reading
 * @param {boolean} isOwn whether it is the book that the page is about
 */
export function connectPublished(reading, isOwn) {
  const back = /** @type {HTMLAnchorElement | null} */ (byId("back"));
  if (!back) return;
  byId("own").hidden = !isOwn;
  // The catalogue's filter and search lie in its address.
  const [from] = document.referrer.split("?");
  if (from === back.href || `${from}index.html` === back.href) back.href = document.referrer;
  for (const button of byId("own").querySelectorAll("button")) {
    const dialog = /** @type {HTMLDialogElement} */ (byId(String(button.dataset.opens)));
    button.onclick = () => {
      const address = location.href.split("#")[0] + addressOf(reading.shown);
      byId("cited").textContent = `Page ${nameOf(reading.book, reading.shown)}. ${address}`;
      byId("copy").textContent = "Copy";
      dialog.showModal();
    };
    dialog.onclick = ({ target, clientX, clientY }) => {
      const { left, top, right, bottom } = dialog.getBoundingClientRect();
      const isBeside = target === dialog && (clientX < left || clientX > right || clientY < top || clientY > bottom);
      if (isBeside || (target instanceof HTMLElement && "closes" in target.dataset)) dialog.close();
    };
    dialog.onclose = () => byId("view").focus();
  }
  byId("copy").onclick = () => {
    getSelection()?.selectAllChildren(byId("reference"));
    // `navigator.clipboard` is only for sites on HTTPS.
    if (document.execCommand("copy")) byId("copy").textContent = "Copied";
  };
}
