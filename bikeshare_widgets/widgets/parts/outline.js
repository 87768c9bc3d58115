import { floats, make, onChange } from "./dom.js";

const EDGES = ["left", "right", "bottom", "top"];
const UNITS = 10_000; // Whole numbers on a fine grid make a short path.

function render({ model, el }) {
  const area = make("div", el, { className: "bw-outline" });
  area.innerHTML = `<svg viewBox="0 0 ${UNITS} ${UNITS}" preserveAspectRatio="none">
    <path class="bw-shape"/><path class="bw-rule"/></svg>`;
  area.style.inset = ["top", "right", "bottom", "left"].map((side) => `${model.get("margin")[side]}px`).join(" ");
  area.onclick = ({ clientX }) => {
    const { left, width } = area.getBoundingClientRect(), [start, end] = [model.get("left"), model.get("right")];
    model.send({ x: start + ((clientX - left) / width) * (end - start) });
  };

  function scaled(trait, from, to) {
    const [start, end] = [model.get(from), model.get(to)];
    return floats(model.get(trait)).map((value) => Math.round((UNITS * (value - start)) / (end - start)));
  }

  // A point that is no number lifts the pen.
  function follow(path, xTrait, yTrait) {
    function draw() {
      const [x, y] = [scaled(xTrait, "left", "right"), scaled(yTrait, "top", "bottom")];
      let steps = "", down = false;
      for (let point = 0; point < x.length; point++) {
        const sound = Number.isFinite(x[point] + y[point]);
        if (sound) steps += `${down ? " " : "M"}${x[point]},${y[point]}`;
        down = sound;
      }
      path.setAttribute("d", steps);
    }
    onChange(model, [xTrait, yTrait, ...EDGES], draw);
    draw();
  }
  follow(area.querySelector(".bw-shape"), "x", "y");
  follow(area.querySelector(".bw-rule"), "rule_x", "rule_y");
}

export default { render };
