// An editor is a plain textarea, so that undo, input methods and screen readers work as they do everywhere. Behind it
// lies an invisible copy of its text, which carries the line numbers and the marks.

import { element, fill } from "./dom.js";

/** The parts of a line, cut wherever a mark begins or ends. A mark on no character is drawn on a space at the end. */
function pieces(characters, marks) {
  const cuts = new Set([0, characters.length]);
  for (const { start, end } of marks) cuts.add(start).add(end);
  const sorted = [...cuts].sort((one, other) => one - other);
  const parts = sorted.slice(1).map((end, index) => {
    const start = sorted[index];
    const text = characters.slice(start, end).join("");
    const className = marks.filter((mark) => mark.start <= start && end <= mark.end).map((mark) => mark.kind).join(" ");
    return className ? element("mark", { className }, text) : text;
  });
  const atEnd = marks.filter((mark) => mark.start === characters.length).map((mark) => mark.kind);
  return atEnd.length ? [...parts, element("mark", { className: ["end", ...atEnd].join(" ") })] : parts;
}

function drawLine({ text, marks }) {
  const className = marks.some(({ kind }) => kind === "error") ? "wrong" : "";
  return fill(element("div", { className }), marks.length ? pieces(Array.from(text), marks) : [text]);
}

/** Offsets count code points, as Python's do. */
export class Editor {
  #marks = new Map();
  #drawn = [];

  constructor(textarea) {
    this.textarea = Object.assign(textarea, { spellcheck: false, autocapitalize: "off", autocomplete: "off" });
    this.copy = element("div", { className: "copy", ariaHidden: "true" });
    const sheet = element("div", { className: "sheet" }, this.copy);
    textarea.replaceWith(element("div", { className: "editor" }, sheet));
    sheet.append(textarea);
    textarea.addEventListener("input", () => {
      this.#textChanged();
      // The browser scrolls to the cursor before the copy has grown, which after a paste is not far enough.
      const line = textarea.value.slice(0, textarea.selectionEnd).split("\n").length;
      this.copy.children[line - 1].scrollIntoView({ block: "nearest" });
    });
  }

  get value() {
    return this.textarea.value.toWellFormed();
  }

  set value(text) {
    if (text !== this.textarea.value || !this.#drawn.length) {
      this.textarea.value = text;
      this.#textChanged();
    }
  }

  /** Replace the marks of one kind, which is a class in the style sheet. Each span has a `start` and an `end`. */
  mark(kind, spans) {
    if (spans.length || this.#marks.get(kind)?.length) {
      this.#marks.set(kind, spans);
      this.#draw();
    }
  }

  /** Mark a span as the chosen one, and scroll to it. */
  choose(span) {
    this.mark("chosen", [span]);
    const mark = this.copy.querySelector(".chosen");
    if (!mark) return; // the span is from a longer text, which has been edited since
    const editor = this.copy.closest(".editor");
    const above = mark.getBoundingClientRect().top - editor.getBoundingClientRect().top;
    if (above < 0 || above > editor.clientHeight - mark.offsetHeight) editor.scrollTop += above - editor.clientHeight / 3;
  }

  /** Put the cursor at a span. */
  goTo(span) {
    const offset = this.#before(span.start).length;
    this.textarea.setSelectionRange(offset, offset);
    this.textarea.focus();
    this.choose(span);
  }

  /** As "line:column". */
  place(offset) {
    const lines = this.#before(offset).split("\n");
    return `${lines.length}:${Array.from(lines.at(-1)).length + 1}`;
  }

  #before(offset) {
    return Array.from(this.value.slice(0, 2 * offset)).slice(0, offset).join("");
  }

  #textChanged() {
    this.#marks.clear();
    this.#draw();
  }

  /** Only the lines between the first and the last that differ are made again, since layout takes most of the time. */
  #draw() {
    const marks = [...this.#marks].flatMap(([kind, spans]) => spans.map(({ start, end }) => ({ kind, start, end })));
    let next = 0;
    const lines = this.value.split("\n").map((text) => {
      const [first, length] = [next, marks.length ? Array.from(text).length : 0];
      next += length + 1;
      const own = marks
        .filter(({ start, end }) => start < next && Math.max(end, start + 1) > first)
        .map(({ kind, start, end }) => ({
          kind,
          start: Math.max(start - first, 0),
          end: Math.min(Math.max(end, start + 1) - first, length),
        }));
      return { text, marks: own, key: own.length ? `${text}\n${JSON.stringify(own)}` : text };
    });
    const [old, most] = [this.#drawn, Math.min(this.#drawn.length, lines.length)];
    let [head, tail] = [0, 0];
    while (head < most && old[head].key === lines[head].key) head++;
    while (head + tail < most && old.at(-1 - tail).key === lines.at(-1 - tail).key) tail++;
    const rows = [...this.copy.children];
    for (const row of rows.slice(head, old.length - tail)) row.remove();
    const made = lines.slice(head, lines.length - tail).map(drawLine);
    this.copy.insertBefore(fill(new DocumentFragment(), made), rows[old.length - tail] ?? null);
    this.#drawn = lines;
  }
}
