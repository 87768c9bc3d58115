import { button, make } from "./dom.js";

function render({ model, el }) {
  el.classList.add("bw-kinds");
  el.tabIndex = -1;

  function remove(files) {
    el.focus(); // The pressed button is about to go, and Tab should carry on from here.
    model.send(files.map(([key]) => key));
  }

  function draw() {
    el.replaceChildren();
    for (const { title, hint, files } of model.get("groups")) {
      const group = make("div", el, { role: "group", ariaLabel: title });
      make("b", group, { textContent: title });
      if (!files.length) make("span", group, { className: "bw-hint", textContent: hint });
      else if (files.length > 2) button(group, "Remove all", () => remove(files), { ariaLabel: `Remove all: ${title}` });
      const list = files.length ? make("ul", group) : null;
      for (const file of files) {
        const item = make("li", list);
        make("span", item, { textContent: file[1] });
        button(item, "×", () => remove([file]), { ariaLabel: `Remove ${file[1]}`, title: "Remove this file" });
      }
    }
  }
  model.on("change:groups", draw);
  draw();
}

export default { render };
