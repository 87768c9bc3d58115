import { make, within } from "./dom.js";
import { palette } from "./palette.js";

const MOVES = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

function render({ model, el }) {
  el.classList.add("bw-heat");
  el.dataset.lmSuppressShortcuts = true; // Or JupyterLab would take the arrow keys for its own.
  const [key, tops, sides, area] = ["key", "tops", "sides", "area"].map((part) =>
    make("div", el, { className: `bw-heat-${part}` }),
  );
  Object.assign(area, { tabIndex: 0, role: "application" });
  const canvas = make("canvas", area);
  const labels = make("div", area, { className: "bw-heat-labels" });
  const frame = make("div", area, { className: "bw-heat-frame" });
  const pixels = palette(model.get("colours"));
  const size = () => model.get("names").length;

  function fill(parent, texts) {
    parent.replaceChildren();
    for (const text of texts) make("span", parent, { textContent: text });
  }

  function draw() {
    const names = model.get("names"), levels = model.get("levels"), texts = model.get("labels");
    const [low, high] = model.get("span");
    canvas.width = canvas.height = size();
    const image = new ImageData(size(), size()), target = new Uint32Array(image.data.buffer);
    for (let cell = 0; cell < target.length; cell++) target[cell] = pixels[levels.getUint8(cell)];
    canvas.getContext("2d").putImageData(image, 0, 0);
    el.style.setProperty("--size", size());
    el.classList.toggle("bw-heat-large", !texts.length);
    fill(labels, texts);
    fill(tops, texts.length ? names : [`To → (blue ${low.toFixed(2)}, orange ${high.toFixed(2)})`]);
    fill(sides, texts.length ? names : ["From"]);
    key.textContent = texts.length ? "From \\ to" : "";
  }

  function mark() {
    const { row, column, scope } = model.get("chosen"), names = model.get("names");
    const share = (cells) => `${(100 * cells) / size()}%`;
    Object.assign(frame.style, {
      top: share(scope === "column" ? 0 : row), height: share(scope === "column" ? size() : 1),
      left: share(scope === "row" ? 0 : column), width: share(scope === "row" ? size() : 1),
    });
    area.ariaLabel = `Route prices: from ${names[row]} to ${names[column]}. Arrow keys choose another.`;
  }

  const inside = (index) => within(Math.floor(index), 0, size() - 1);
  function cellAt({ clientX, clientY }) {
    const { left, top, width, height } = area.getBoundingClientRect();
    return [((clientY - top) / height) * size(), ((clientX - left) / width) * size()].map(inside);
  }
  function choose([row, column]) {
    model.set("chosen", { ...model.get("chosen"), row, column }); // The kernel's word follows.
    model.send([row, column]);
  }
  area.onclick = (event) => choose(cellAt(event));
  area.onmousemove = (event) => {
    const [row, column] = cellAt(event), names = model.get("names"), [low, high] = model.get("span");
    const price = low + ((high - low) * model.get("levels").getUint8(row * size() + column)) / 255;
    area.title = `From ${names[row]} to ${names[column]}: about ${price.toFixed(1)}`;
  };
  area.onkeydown = (event) => {
    const move = MOVES[event.key], { row, column } = model.get("chosen");
    if (!move) return;
    event.preventDefault();
    choose([row + move[0], column + move[1]].map(inside));
  };
  for (const trait of ["levels", "names", "labels", "span"]) model.on(`change:${trait}`, draw);
  for (const trait of ["chosen", "names"]) model.on(`change:${trait}`, mark);
  draw();
  mark();
}

export default { render };
