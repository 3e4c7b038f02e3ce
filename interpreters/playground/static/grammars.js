// The view of a grammar, with its five panels and the GRAMMAR of the command line.

import { byId, element, fill } from "./dom.js";
import { drawTree } from "./tree.js";
import { View, problemButton } from "./view.js";

const baseName = (path) => path.split(/[\\/]/).at(-1);

/** The required and forbidden patterns, as a field. */
class Patterns {
  #rows = byId("patterns");

  constructor(changed) {
    this.changed = changed;
    byId("add-pattern").onclick = () => this.#add({ kind: "require", rule: "", regex: "" }).children[1].focus();
  }

  get value() {
    return [...this.#rows.children].map(({ children: [kind, rule, regex] }) => ({
      kind: kind.value,
      rule: rule.value,
      regex: regex.value,
    }));
  }

  set value(patterns) {
    this.#rows.replaceChildren();
    for (const pattern of patterns) this.#add(pattern);
  }

  #add({ kind, rule, regex }) {
    const kinds = ["require", "forbid"].map((name) => new Option(name, name, false, name === kind));
    const remove = () => {
      row.remove();
      this.changed();
    };
    const row = element(
      "div",
      { className: "controls" },
      element("select", { ariaLabel: "Kind of pattern" }, ...kinds),
      element("input", { value: rule, placeholder: "in this rule", ariaLabel: "Rule", spellcheck: false }),
      element("input", { value: regex, placeholder: "this regex", ariaLabel: "Regex", spellcheck: false }),
      element("button", { ariaLabel: "Remove the pattern", onclick: remove }, "×"),
    );
    return this.#rows.appendChild(row);
  }
}

/** `markup` is from `combi grammar diagram`, which escapes the grammar's text. */
function drawDiagrams(markup) {
  const sections = new Map();
  for (const section of new DOMParser().parseFromString(markup, "text/html").querySelectorAll("section")) {
    sections.set(`#${section.id}`, section);
    section.removeAttribute("id"); // a rule may have the name of one of the page's own elements
  }
  const onclick = (event) => {
    const link = event.target.closest("a");
    if (!link) return;
    event.preventDefault();
    sections.get(link.getAttribute("href") ?? link.getAttribute("xlink:href"))?.scrollIntoView({ block: "nearest" });
  };
  return fill(element("div", { className: "diagrams", onclick }), sections.values());
}

export class GrammarView extends View {
  #file;
  #shown = new Map();
  #refreshed = new Set();

  /** `replace(values, notice)` changes the fields in a way that the user can undo. */
  constructor(root, examples, file, replace) {
    super(root, examples);
    const changed = () => root.dispatchEvent(new Event("input"));
    [this.#file, this.replace] = [file, replace];
    this.fields.patterns = new Patterns(changed);
    this.fields.seed = { value: 1 };
    this.fields.fromFile = { value: false };
    this.fields.onDisk = { value: "" }; // the file's text when it was last read
    byId("generate").onclick = () => {
      this.fields.seed.value++;
      changed();
    };
    if (file) {
      this.storageKey += ` ${file.name}`;
      this.examples = [this.#fileExample(), ...examples];
    }
  }

  get #isPython() {
    return this.fields.fromFile.value && this.#file?.text === null;
  }

  get isEmpty() {
    return !this.#isPython && super.isEmpty;
  }

  /** A reload keeps whatever was shown, but a new start of the command shows its GRAMMAR. */
  restore() {
    super.restore();
    if (!this.#file) return;
    const isNewVisit = performance.getEntriesByType("navigation")[0]?.type === "navigate";
    if (isNewVisit && !this.fields.fromFile.value) this.replace(this.examples[0], `Loaded ${this.#file.name}.`);
    this.fileChanged(this.#file);
  }

  /** Follow the disk, unless the user has turned to another grammar. */
  fileChanged(file) {
    this.#file = file;
    const { grammar, onDisk } = (this.examples[0] = this.#fileExample());
    if (this.fields.fromFile.value && onDisk !== this.fields.onDisk.value) {
      this.fields.onDisk.value = onDisk; // Undo leaves this as it is, or the next reload would read the file again
      this.replace({ ...this.values, grammar }, `${file.name} has changed, and was read again.`);
    }
  }

  #fileExample() {
    const { name, text } = this.#file;
    const fileName = text === null ? undefined : baseName(name);
    return { title: name, fromFile: true, grammar: text ?? "", onDisk: text ?? "", fileName };
  }

  withFile(...details) {
    return { ...super.withFile(...details), fromFile: false, start: "", patterns: [] };
  }

  beginRun() {
    super.beginRun();
    this.#refreshed.clear();
    this.editors.grammar.textarea.readOnly = byId("start").hidden = this.#isPython;
    byId("python-file").textContent = this.#isPython ? `${baseName(this.#file.name)} (read-only)` : "";
  }

  showPanel(name, content) {
    if (name === "grammar") {
      this.editors.grammar.value = content;
      return;
    }
    this.#refreshed.add(name);
    const panel = this.root.querySelector(`[data-panel="${name}"] .content`);
    panel.classList.remove("stale");
    if (name === "lint") this.#markFindings(content.value);
    // What has not changed keeps its scroll position and its open nodes.
    const key = JSON.stringify([content, name === "tree" && this.editors.input.value]);
    if (key === this.#shown.get(name)) return;
    this.#shown.set(name, key);
    const note = content.note ? [element("pre", { className: content.failed ? "remark error" : "remark" }, content.note)] : [];
    panel.replaceChildren(...note, this.#draw(name, content.value));
  }

  /** A panel that this run did not reach keeps what it last showed, greyed out. */
  endRun() {
    super.endRun();
    for (const panel of this.root.querySelectorAll("[data-panel]")) {
      const isStale = !this.#refreshed.has(panel.dataset.panel);
      panel.querySelector(".content").classList.toggle("stale", isStale);
      if (this.isEmpty) panel.querySelector(".content").replaceChildren();
    }
    if (this.isEmpty) this.#shown.clear();
    if (!this.#refreshed.has("lint")) this.#markFindings([]);
  }

  #markFindings(findings) {
    this.editors.grammar.mark("warning", findings.filter(({ field }) => field));
    this.root.querySelector(".count").textContent = findings.length || "";
  }

  #draw(name, value) {
    const { input } = this.editors;
    const tryOut = (sentence) => this.replace({ ...this.values, input: sentence }, "The sentence is now the input.");
    switch (name) {
      case "tree":
        return drawTree(value, input.value, (span) => input.choose(span));
      case "diagram":
        return drawDiagrams(value);
      case "lint":
        if (!value.length) return element("p", { className: "hint" }, "Lint finds no mistake in the grammar.");
        return fill(element("div"), value.map((finding) => problemButton(finding, this.editors)));
      case "automaton":
        return element("pre", {}, value);
      case "sentences":
        return fill(
          element("div"),
          value.map((sentence) =>
            element("button", { className: "sentence", title: "Use as the input", onclick: () => tryOut(sentence) }, sentence),
          ),
        );
    }
  }
}
