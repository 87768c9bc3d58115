const UNITS = 10_000; // Whole numbers on a fine grid make a short path.

function render({ model, el }) {
  const area = make("div", el, { className: "bw-outline" });
  area.innerHTML = `<svg viewBox="0 0 ${UNITS} ${UNITS}" preserveAspectRatio="none"><path/></svg>`;
  area.style.inset = ["top", "right", "bottom", "left"].map((side) => `${model.get("margin")[side]}px`).join(" ");
  const path = el.querySelector("path");
  area.onclick = ({ clientX }) => {
    const { left, width } = area.getBoundingClientRect(), [start, end] = [model.get("left"), model.get("right")];
    model.send({ x: start + ((clientX - left) / width) * (end - start) });
  };

  function scaled(axis, from, to) {
    const [start, end] = [model.get(from), model.get(to)];
    return floats(model.get(axis)).map((value) => Math.round((UNITS * (value - start)) / (end - start)));
  }

  function draw() {
    const [x, y] = [scaled("x", "left", "right"), scaled("y", "top", "bottom")];
    const sound = x.length && x.every(Number.isFinite) && y.every(Number.isFinite);
    path.setAttribute("d", sound ? `M${Array.from(x, (across, point) => `${across},${y[point]}`).join(" ")}Z` : "");
  }
  onChange(model, ["x", "y", "left", "right", "bottom", "top"], draw);
  draw();
}

export default { render };
