// One of the five views: its fields, which the browser keeps, and its result.

import { Editor } from "./editor.js";
import { element, fill } from "./dom.js";

const OUTPUT_INTERVAL_MS = 200;

class Checkbox {
  constructor(input) {
    this.input = input;
  }
  get value() {
    return this.input.checked;
  }
  set value(checked) {
    this.input.checked = checked;
  }
}

/** The tabs of a view's panels, as a field whose value is the name of the open one. */
class Tabs {
  constructor(root) {
    this.tabs = [...root.querySelectorAll("[data-tab]")];
    this.panels = [...root.querySelectorAll("[data-panel]")];
    this.value = this.tabs[0].dataset.tab;
    for (const tab of this.tabs) {
      tab.onclick = () => {
        this.value = tab.dataset.tab;
        root.dispatchEvent(new Event("input"));
      };
    }
  }
  get value() {
    return this.tabs.find((tab) => tab.ariaSelected === "true").dataset.tab;
  }
  set value(name) {
    if (!this.tabs.some((tab) => tab.dataset.tab === name)) return;
    for (const tab of this.tabs) tab.ariaSelected = tab.dataset.tab === name;
    for (const panel of this.panels) panel.hidden = panel.dataset.panel !== name;
  }
}

/** A problem as a button that leads to its place. */
export function problemButton({ message, field, start, end, notes, severity }, editors) {
  const editor = editors[field];
  const place = editor ? [element("span", { className: "place" }, `${editor.textarea.ariaLabel} ${editor.place(start)}`)] : [];
  const remarks = notes.map((note) => element("span", { className: "note" }, note));
  const properties = { className: `problem ${severity}`, onclick: () => editor?.goTo({ start, end }) };
  return element("button", properties, ...place, element("span", { className: "message" }, message, ...remarks));
}

export class View {
  /** Anything with a `value` can be a field. */
  fields = {};
  editors = {};
  problems = [];
  status = "";
  #unshown = [];
  #hasNewOutput = false;

  constructor(root, examples) {
    Object.assign(this, { root, examples, name: root.id, isLive: "live" in root.dataset });
    this.storageKey = `combi playground ${this.name}`;
    this.output = root.querySelector(".output");
    for (const control of root.querySelectorAll("[data-field]")) {
      const name = control.dataset.field;
      if (control.tagName === "TEXTAREA") this.editors[name] = new Editor(control);
      this.fields[name] = this.editors[name] ?? (control.type === "checkbox" ? new Checkbox(control) : control);
    }
    if (root.querySelector("[data-tab]")) this.fields.panel = new Tabs(root);
    this.fields.fileName = { value: root.dataset.fileName };
    this.fields.lineEnd = { value: "\n" };
    this.mainField = Object.keys(this.editors)[0];
  }

  get values() {
    return Object.fromEntries(Object.entries(this.fields).map(([name, field]) => [name, field.value]));
  }

  set values(values) {
    for (const [name, field] of Object.entries(this.fields)) field.value = values[name] ?? this.defaults[name];
  }

  /** Take up what was typed before the page was last closed, or else the first example. */
  restore() {
    this.defaults = this.values;
    try {
      this.values = JSON.parse(localStorage.getItem(this.storageKey)) ?? this.examples[0];
    } catch {
      this.values = this.examples[0];
    }
  }

  /** False if the browser has no room, or keeps nothing for any page. */
  store() {
    try {
      localStorage.setItem(this.storageKey, JSON.stringify(this.values));
      return true;
    } catch {
      return false;
    }
  }

  /** The values after Open has read `text`. */
  withFile(text, fileName, lineEnd) {
    return { ...this.values, [this.mainField]: text, fileName, lineEnd };
  }

  /** The values after Clear. */
  cleared() {
    const empty = Object.keys(this.editors).map((name) => [name, ""]);
    return { ...this.withFile(""), ...Object.fromEntries(empty) };
  }

  get isEmpty() {
    return !this.editors[this.mainField].value.trim();
  }

  /** The last result stays until the next has something to show, so that the page does not flicker as one types. */
  beginRun() {
    this.problems = [];
    this.#unshown = [];
    this.#hasNewOutput = false;
  }

  /** To lay out the result again for each piece would freeze the page under a program that prints without end. */
  addOutput({ text, isNote }) {
    if (!this.#unshown.length) setTimeout(() => this.#unshown.length && this.#showOutput(), OUTPUT_INTERVAL_MS);
    this.#unshown.push(isNote ? element("span", { className: "note" }, text) : text);
  }

  #showOutput() {
    if (!this.#hasNewOutput) this.output.replaceChildren();
    this.#hasNewOutput = true;
    this.output.append(fill(new DocumentFragment(), this.#unshown.splice(0)));
    this.output.normalize();
  }

  addProblems(problems) {
    this.problems.push(...problems);
    this.#markProblems();
  }

  endRun() {
    if (this.output) this.#showOutput();
    this.#markProblems();
  }

  #markProblems() {
    for (const [name, editor] of Object.entries(this.editors)) {
      editor.mark("error", this.problems.filter(({ field }) => field === name));
    }
  }
}
