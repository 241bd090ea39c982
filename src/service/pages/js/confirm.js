// The dialog that confirms every write. Cancel has the focus, so a second Enter changes nothing.
import { find, make, part, setText } from "./dom.js";

const dialog = find("confirm", HTMLDialogElement);

/**
 * @param {string} question
 * @param {string} subject
 * @param {(Node | string)[]} consequence
 * @returns {Promise<boolean>}
 */
export function confirmThat(question, subject, ...consequence) {
  setText(part("confirm-title"), question);
  setText(part("confirm-path"), subject);
  part("confirm-change").replaceChildren(...consequence);
  dialog.returnValue = "no";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "yes"), { once: true });
  });
}

/**
 * @param {import("./types.js").Widget} widget
 * @param {?[string, string]} change from what to what; null for a button
 */
export function confirmWrite({ label, path }, change) {
  if (!change) return confirmThat(`${label}?`, path);
  return confirmThat(`Change ${label}?`, path, `From ${change[0]} to `, make("strong", "", change[1]));
}

/** Cancels the dialog. Call this when what it shows may no longer be true. */
export function withdrawQuestion() {
  if (dialog.open) dialog.close("no");
}
