// The files of one instance: the main one, and the tables that say more of its sets and elements.

import { fill, h, notice, setText } from "../dom.js";
import { bytesText } from "../text.js";
import { firstLines, hasChanged } from "./first-lines.js";
import { isCopy } from "./kept-files.js";
import { SIDE_ROLES, sideRoleOf } from "./roles.js";

const ROLES = {
  file: "Main file",
  sets_table: "Sets: costs, groups, sites",
  elements_table: "Elements: values, demands",
};
const ROLE_NOUNS = {
  file: "the file",
  sets_table: "the table of sets",
  elements_table: "the table of elements",
};

// Kept here so that it outlives the dialog, and out of the document, which has the drop zone's.
let chooser;

/** Opens the browser's dialog, and calls `onChoice` with the file. */
function chooseFile(onChoice) {
  chooser = h("input", { type: "file" });
  chooser.onchange = () => chooser.files.length && onChoice(chooser.files[0]);
  chooser.click();
}

export class Files {
  /** By role. A file that this browser does not hold is null. */
  byRole;
  /** Counts the changes. */
  version = 0;
  #mainName;
  #onChange;
  #list = h("div.files");
  #question = h("div");
  #add;

  /** `onChange` takes the roles whose file is `gone`, and those whose file is `mended`. */
  constructor(byRole, mainName, onChange) {
    this.byRole = { ...byRole };
    this.#mainName = mainName;
    this.#onChange = onChange;
    const onclick = () => chooseFile((file) => this.#addSide(file));
    this.#add = h(
      "div.row.small",
      h("button", { type: "button", onclick }, "Add a table"),
      h("span.muted", "Costs, populations or sites in a file of their own."),
    );
    this.element = h("div.stack", this.#list, this.#add, this.#question);
    this.#draw();
  }

  get mainName() {
    return this.byRole.file?.name ?? this.#mainName;
  }

  /** Points out a dropped file of which the user has not yet said what it is, if there is one. */
  pointOutUnexplained() {
    const fault = this.#question.querySelector(".fault");
    if (!fault) return false;
    setText(fault, "Say what it is before solving.");
    this.#focusQuestion();
    return true;
  }

  nameOf(role) {
    return this.byRole[role]?.name ?? ((role === "file" && this.#mainName) || ROLE_NOUNS[role]);
  }

  /** The first file that cannot be sent, as { role, hasChanged }, or null. */
  async lacking(needsAll) {
    for (const [role, file] of Object.entries(this.byRole)) {
      if (file ? await hasChanged(file) : needsAll) return { role, hasChanged: Boolean(file) };
    }
    return null;
  }

  chooseAgainButton(role, style = "") {
    const onclick = () => chooseFile((file) => this.#change({ [role]: file }, role));
    return h(`button${style}`, { type: "button", onclick }, `Choose ${this.nameOf(role)} again`);
  }

  /** A file that was dropped on the open one: its mended self, or else the user says what. */
  take(file, startAnew) {
    const same = Object.keys(this.byRole).find((role) => this.nameOf(role) === file.name);
    if (same) return this.#change({ [same]: file }, same);
    const answer = (label, onclick) => h("button", { type: "button", onclick }, label);
    const answers = [
      answer("A new main file", startAnew),
      answer("A table of sets", () => this.#change({ sets_table: file }, "sets_table")),
      answer("A table of elements", () => this.#change({ elements_table: file }, "elements_table")),
      answer("Leave it out", () => {
        fill(this.#question);
        this.#list.querySelector("button").focus();
      }),
    ];
    const title = h("strong", `What is ${file.name}?`);
    const fault = h("small.fault", { role: "alert" });
    fill(this.#question, notice("question", title, h("div.row", answers), fault));
    this.#focusQuestion();
  }

  #focusQuestion() {
    this.#question.querySelector("button").focus({ preventScroll: true });
    this.#question.scrollIntoView({ block: "center" });
  }

  async #addSide(file) {
    const guess = await sideRoleOf(file, this.byRole.file);
    const role = [guess, ...SIDE_ROLES].find((free) => !(free in this.byRole)) ?? guess;
    this.#change({ [role]: file }, role);
  }

  /** Undefined takes a file away. */
  #change(changes, focusedRole) {
    const before = this.byRole;
    const replaced = Object.keys(changes).filter((role) => role in before);
    // Of a side table that this browser does not hold, not even the name is known.
    const isSame = (role) => {
      const name = before[role]?.name ?? (role === "file" ? this.#mainName : null);
      return changes[role] && (name ?? changes[role].name) === changes[role].name;
    };
    const gone = replaced.filter((role) => !isSame(role));
    const mended = replaced.filter((role) => isSame(role) && before[role]);
    const merged = { ...before, ...changes };
    const present = Object.keys(ROLES).filter((role) => merged[role] !== undefined);
    this.byRole = Object.fromEntries(present.map((role) => [role, merged[role]]));
    this.version++;
    fill(this.#question);
    this.#draw();
    const entry = this.#list.children[present.indexOf(focusedRole)];
    (entry.querySelector("select") ?? entry.querySelector("button")).focus();
    this.#onChange({ gone, mended });
  }

  #draw() {
    const roles = Object.keys(ROLES).filter((role) => role in this.byRole);
    fill(
      this.#list,
      roles.map((role) => this.#entry(role, roles.length > 1)),
    );
    this.#add.hidden = roles.length === Object.keys(ROLES).length;
  }

  #entry(role, isOneOfSeveral) {
    const [file, name] = [this.byRole[role], this.nameOf(role)];
    const action = (label, onclick) =>
      h("button.quiet", { type: "button", ariaLabel: `${label} ${name}`, onclick }, label);
    const replace = () => chooseFile((other) => this.#change({ [role]: other }, role));
    const lines = h("div");
    if (file) firstLines(file).then((element) => fill(lines, element));
    const age = isCopy(file) ? ", as it was when you chose it" : "";
    const size = file ? bytesText(file.size) + age : "is not in this browser";
    return h(
      "div.file",
      h(
        "div.row.small",
        h(
          "span.file-name",
          h("strong", name.replace(/^the (?=file$|table of)/, "The ")),
          " ",
          h("span.muted", size),
        ),

        file ? action("Replace", replace) : this.chooseAgainButton(role),
        role !== "file" && action("Remove", () => this.#change({ [role]: undefined }, "file")),
        isOneOfSeveral && this.#roleChoice(role, name),
      ),
      lines,
    );
  }

  /** Two files trade their roles. There is always a main file. */
  #roleChoice(role, name) {
    const open = Object.keys(ROLES).filter((other) => role !== "file" || other in this.byRole);
    const option = (value) => h("option", { value, selected: value === role }, ROLES[value]);
    const select = h("select", { ariaLabel: `What ${name} is` }, open.map(option));
    select.onchange = () => {
      const other = select.value;
      this.#change({ [role]: this.byRole[other], [other]: this.byRole[role] }, other);
    };
    return select;
  }
}
