import { make, within } from "./dom.js";

const STEPS = { ArrowUp: 1, ArrowDown: -1, PageUp: 10, PageDown: -10, End: Infinity, Home: -Infinity };
const SIDEWAYS = { ArrowLeft: -1, ArrowRight: 1 };

function render({ model, el }) {
  el.classList.add("bw-curve");
  el.dataset.lmSuppressShortcuts = true; // Or JupyterLab would take the arrow keys for its own.
  const [scale, area, corner, stocks] = ["scale", "area", "corner", "stocks"].map((part) =>
    make("div", el, { className: `bw-curve-${part}` }),
  );
  corner.textContent = "Bikes";
  area.innerHTML = '<svg viewBox="0 0 1 1" preserveAspectRatio="none" aria-hidden="true"><path class="bw-base"/><path/></svg>';
  const [baseLine, line] = area.querySelectorAll("path"), handles = make("div", area);
  // The page runs ahead of the kernel, which hears of each point's latest price when it is free.
  let shown, dragged, busy = false;
  const unsent = new Map();

  function draw() {
    const { low, high, base, prices, chosen } = shown, count = prices.length;
    const x = (point) => (point + 0.5) / count, y = (price) => (high - price) / (high - low);
    if (handles.children.length !== count) {
      handles.replaceChildren(...prices.map((_, point) => make("div", null, { role: "slider", point })));
    }
    stocks.replaceChildren();
    shown.stocks.forEach((bikes, point) => {
      const handle = handles.children[point], more = point === count - 1;
      make("span", stocks, { textContent: more ? `${bikes}+` : bikes });
      Object.assign(handle, {
        ariaLabel: `Curve at ${bikes} ${bikes === 1 ? "bike" : "bikes"}${more ? " or more" : ""}`,
        ariaOrientation: "vertical", ariaValueMin: low, ariaValueMax: high, ariaValueNow: prices[point].toFixed(4),
        tabIndex: bikes === chosen ? 0 : -1,
      });
      Object.assign(handle.style, { left: `${100 * x(point)}%`, top: `${100 * y(prices[point])}%` });
    });
    line.setAttribute("d", `M${prices.map((price, point) => `${x(point)},${y(price)}`).join("L")}`);
    baseLine.setAttribute("d", `M0,${y(base)}H1`);
    scale.replaceChildren();
    for (const price of [low, base, high].filter((p) => p === base || Math.abs(y(p) - y(base)) > 0.12)) {
      make("span", scale, { textContent: +price.toPrecision(4) }).style.top = `${100 * y(price)}%`;
    }
  }

  function follow() {
    if (busy || dragged !== undefined) return;
    shown = structuredClone(model.get("picture"));
    draw();
  }

  function sendNext() {
    const [next] = unsent;
    busy = Boolean(next);
    if (!next) return follow();
    unsent.delete(next[0]);
    model.send({ bikes: next[0], price: next[1] });
  }

  function move(point, price) {
    const { low, high, step } = shown, bikes = (shown.chosen = shown.stocks[point]);
    if (price !== undefined) {
      price = shown.prices[point] = +within(step * Math.round(price / step), low, high).toPrecision(12);
    }
    unsent.set(bikes, price ?? unsent.get(bikes));
    draw();
    handles.children[point].focus({ preventScroll: true });
    if (!busy) sendNext();
  }

  function priceAt({ clientY }) {
    const { top, height } = area.getBoundingClientRect();
    return shown.high - ((clientY - top) / height) * (shown.high - shown.low);
  }

  // A press anywhere in a point's column takes hold of it, which suits a finger.
  area.onpointerdown = (event) => {
    if (event.button) return;
    event.preventDefault();
    const { left, width } = area.getBoundingClientRect(), count = shown.prices.length;
    const point = within(Math.floor(((event.clientX - left) / width) * count), 0, count - 1);
    dragged = { point, offset: shown.prices[point] - priceAt(event), from: event.clientY };
    area.setPointerCapture(event.pointerId);
    move(point);
  };
  area.onpointermove = (event) => {
    if (!dragged || Math.abs(event.clientY - dragged.from) < 2) return; // A click only chooses.
    dragged.from = Infinity;
    move(dragged.point, priceAt(event) + dragged.offset);
  };
  area.onlostpointercapture = () => {
    dragged = undefined;
    follow();
  };
  area.onkeydown = (event) => {
    const { point } = event.target, steps = STEPS[event.key], sideways = SIDEWAYS[event.key];
    if (steps) move(point, shown.prices[point] + steps * shown.step);
    else if (sideways) move(within(point + sideways, 0, shown.prices.length - 1));
    else return;
    event.preventDefault();
  };
  model.on("msg:custom", sendNext);
  model.on("change:picture", follow);
  follow();
}

export default { render };
