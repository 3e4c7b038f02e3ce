// Connects the toolbar, the views and the server.

import { closeDialog, showDialog } from "./dialogs.js";
import { byId, fill } from "./dom.js";
import { readFile, saveFile } from "./files.js";
import { GrammarView } from "./grammars.js";
import { Runner } from "./runner.js";
import { View, problemButton } from "./view.js";

const PAUSE_MS = 120; // after a keystroke, before the run
const views = {};
const tabs = [...document.querySelectorAll("[data-view]")];
let view, maxText, pause;
let isConnected = true;

const runner = new Runner({
  start({ examples, file, ...limits }) {
    maxText = limits.maxText;
    for (const root of document.querySelectorAll("main")) {
      const own = examples[root.id];
      views[root.id] = root.id === "grammar" ? new GrammarView(root, own, file, replaceGrammar) : new View(root, own);
      root.addEventListener("input", () => edited(views[root.id]));
    }
    for (const each of Object.values(views)) each.restore();
    showView();
    addEventListener("hashchange", () => {
      notify("");
      showView();
    });
  },
  file({ file }) {
    views.grammar.fileChanged(file);
    if (file.error) notify(file.error);
    if (view === views.grammar) run();
  },
  close() {
    isConnected = false;
    closeDialog();
    setRunning(false);
  },
});

function showView() {
  view = Object.values(views).find(({ name }) => `#${name}` === location.hash) ?? views.grammar;
  for (const each of Object.values(views)) each.root.hidden = each !== view;
  for (const tab of tabs) tab.ariaSelected = tab.dataset.view === view.name;
  const heading = Object.assign(new Option("Examples", ""), { hidden: true });
  fill(byId("examples"), [heading, ...view.examples.map(({ title }, index) => new Option(title, index))]);
  abandonRun();
  showProblems();
  if (view.isLive) run();
}

function setRunning(isRunning) {
  document.body.ariaBusy = isRunning;
  byId("stop").disabled = !isRunning;
  byId("run").disabled = !isConnected;
  const lost = "The playground has stopped. Start it again, and open the address that it prints.";
  byId("status").textContent = !isConnected ? lost : isRunning ? "Running…" : view.status;
  byId("status").className = !isConnected || (!isRunning && view.wasCutShort) ? "alarm" : "";
}

function showProblems() {
  fill(byId("problems"), view.problems.map((problem) => problemButton(problem, view.editors)));
}

function notify(text, undo) {
  byId("notice").textContent = text;
  Object.assign(byId("undo"), { hidden: !undo, onclick: undo });
}

function abandonRun() {
  clearTimeout(pause);
  runner.abandon();
  closeDialog();
  setRunning(false);
}

function edited(changed) {
  if (!changed.store()) notify("The browser will not keep this text, so save it before you leave.");
  if (changed !== view) return;
  view.status = "";
  abandonRun();
  if (view.isLive) {
    setRunning(isConnected);
    pause = setTimeout(run, PAUSE_MS);
  }
}

/** Nothing that was typed is lost to a button, since the notice offers it back. */
function replace(changed, values, notice) {
  const previous = changed.values;
  changed.values = values;
  changed.beginRun();
  changed.endRun();
  notify(notice, () => replace(changed, previous, "Undone."));
  if (changed === view) showProblems();
  edited(changed);
}

function replaceGrammar(values, notice) {
  replace(views.grammar, values, notice);
}

function endRun(reason) {
  const count = view.problems.length;
  view.wasCutShort = Boolean(reason);
  view.status = reason ?? (view.isEmpty ? "" : count ? `${count} error${count > 1 ? "s" : ""}` : "No errors");
  view.endRun();
  closeDialog();
  showProblems();
  setRunning(false);
}

function run() {
  abandonRun();
  if (!isConnected) return;
  view.beginRun();
  if (view.isEmpty) return endRun();
  if (Object.values(view.editors).some(({ value, textarea }) => value.length > maxText && !textarea.readOnly)) {
    return endRun(`Not run: a text may have ${maxText.toLocaleString("en")} characters.`);
  }
  setRunning(true);
  runner.run(
    { view: view.name, fields: view.values },
    {
      output: (message) => view.addOutput(message),
      panel: ({ name, content }) => view.showPanel(name, content),
      problems({ problems }) {
        view.addProblems(problems);
        showProblems();
      },
      dialog: (message) => showDialog(message, (value) => runner.answer(value), stop),
      done: ({ reason }) => endRun(reason),
    },
  );
}

function stop() {
  abandonRun();
  runner.stop();
  endRun("Stopped.");
}

async function open(file) {
  const opened = view;
  try {
    const { text, lineEnd, remark } = await readFile(file, maxText);
    replace(opened, opened.withFile(text, file.name, lineEnd), `Opened ${file.name}.${remark}`);
  } catch (error) {
    notify(`Cannot open ${file.name}: ${error.message}.`);
  }
}

for (const tab of tabs) tab.onclick = () => (location.hash = tab.dataset.view);
byId("run").onclick = run;
byId("stop").onclick = stop;
byId("clear").onclick = () => replace(view, view.cleared(), "Cleared.");
byId("open").onclick = () => byId("file").click();
byId("file").onchange = async ({ target }) => {
  if (target.files.length) await open(target.files[0]);
  target.value = ""; // or choosing the same file again would be no change
};
byId("save").onclick = () => {
  const { values } = view;
  saveFile(values.fileName, values[view.mainField], values.lineEnd);
};
byId("examples").onchange = ({ target }) => {
  const example = view.examples[target.value];
  target.value = "";
  replace(view, example, `Loaded “${example.title}”.`);
};
addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey) && !event.defaultPrevented) run();
});
