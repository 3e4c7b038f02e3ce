// The syntax tree. A node's children are drawn when it is first opened, so a tree of any size or depth is quick.

import { element, fill } from "./dom.js";

const OPEN_AT_FIRST = 400; // nodes
const DEEPEST_AT_FIRST = 40;
const LONGEST_EXCERPT = 40;

function nested(rows) {
  const path = [{ children: [] }];
  for (const [depth, role, name, start, end] of rows) {
    const node = { depth, role, name, start, end, children: [] };
    path[depth].children.push(node);
    path[depth + 1] = node;
  }
  return path[0].children;
}

/** `rows` are those of the worker's `trees.py`. `choose` gets a node's span when the node is clicked or focused. */
export function drawTree(rows, text, choose) {
  const characters = Array.from(text);
  const tree = element("ul", { className: "tree" });
  let room = OPEN_AT_FIRST;

  function label({ role, name, start, end }) {
    const excerpt = characters.slice(start, Math.min(end, start + LONGEST_EXCERPT)).join("");
    const more = end - start > LONGEST_EXCERPT ? "…" : "";
    const shown = role === "rule" ? excerpt.replace(/\s+/g, " ") : JSON.stringify(excerpt);
    const title = role === "error" || role === "missing" ? `${role} ${name ?? ""}`.trim() : name;
    return [
      ...(title ? [element("span", { className: "name" }, title)] : []),
      ...(role === "missing" ? [] : [element("span", { className: "excerpt" }, shown + more)]),
    ];
  }

  function draw(node) {
    const button = element("button", { className: `node ${node.role}` }, ...label(node));
    button.onclick = button.onfocus = () => {
      tree.querySelector("[aria-current]")?.removeAttribute("aria-current");
      button.ariaCurrent = "true";
      choose(node);
    };
    if (!node.children.length) return element("li", {}, button);
    const children = element("ul");
    const toggle = element("button", { className: "toggle", ariaLabel: "Children", tabIndex: -1 });
    const setOpen = (open) => {
      if (open && !children.hasChildNodes()) {
        room -= node.children.length;
        fill(children, node.children.map(draw));
      }
      [toggle.ariaExpanded, children.hidden] = [open, !open];
    };
    toggle.onclick = () => setOpen(children.hidden);
    button.onkeydown = ({ key }) => {
      if (key === "ArrowLeft" || key === "ArrowRight") setOpen(key === "ArrowRight");
    };
    const isOneTerminal = node.children.length === 1 && node.children[0].role === "terminal"; // its label says it all
    setOpen(room > 0 && node.depth < DEEPEST_AT_FIRST && !isOneTerminal);
    return element("li", {}, toggle, button, children);
  }

  tree.onkeydown = (event) => {
    const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (!step) return;
    event.preventDefault();
    const visible = [...tree.querySelectorAll(".node")].filter((button) => button.offsetParent);
    visible[visible.indexOf(event.target) + step]?.focus();
  };
  return fill(tree, nested(rows).map(draw));
}
