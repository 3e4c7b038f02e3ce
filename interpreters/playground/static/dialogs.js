// The dialogs of the macro language.

import { byId } from "./dom.js";

const BUTTONS = { input: ["OK", "Cancel"], question: ["Yes", "No"], message: ["OK", ""] };
const dialog = document.querySelector("dialog");

/** `answer` gets what is in the dialog if the user agrees, and null otherwise. `stop` is for a loop of dialogs. */
export function showDialog({ form, title, text, initial }, answer, stop) {
  const [agree, refuse, field, expand] = ["agree", "refuse", "answer", "expand"].map((name) => byId(`dialog-${name}`));
  const closing = (action) => (event) => {
    event.preventDefault();
    dialog.close();
    action();
  };
  byId("dialog-title").textContent = title;
  byId("dialog-text").textContent = text;
  byId("dialog-input").hidden = form !== "input";
  [agree.textContent, refuse.textContent] = BUTTONS[form];
  [refuse.hidden, field.value, expand.checked] = [form === "message", initial, true];
  agree.onclick = closing(() => answer({ text: field.value.toWellFormed(), expand: expand.checked }));
  refuse.onclick = dialog.oncancel = closing(() => answer(null));
  byId("dialog-stop").onclick = closing(stop);
  field.onkeydown = (event) => {
    if (event.key === "Enter" && !event.shiftKey && !event.isComposing) agree.onclick(event);
  };
  dialog.showModal();
  (form === "input" ? field : agree).focus();
  field.select();
}

export const closeDialog = () => dialog.close();
