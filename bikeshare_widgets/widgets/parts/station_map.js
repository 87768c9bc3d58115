import { mapCamera, ZOOM_STEP } from "./camera.js";
import { button, make, onChange, press, set, within } from "./dom.js";
import { drawFlows } from "./flows.js";
import { drawLabels, labelsThatFit } from "./labels.js";
import { LOOKS, stamps } from "./looks.js";
import { tileLayer } from "./tiles.js";

const REPORT_MS = 120, REACH_PIXELS = 16;

function coloursOf(el) {
  const style = getComputedStyle(el), value = (name) => style.getPropertyValue(name);
  return {
    blue: value("--bw-blue"), orange: value("--bw-orange"), grey: value("--bw-grey"), ink: style.color,
    muted: value("--jp-ui-font-color2"), paper: value("--jp-layout-color1"), font: `12px ${style.fontFamily}`,
  };
}

// An edit changes one station. The view then stays where the user put it.
function isSameCity(before = [], points) {
  const known = new Set(before), strangers = points.filter((value, index) => index % 2 && !known.has(value));
  return Math.abs(before.length - points.length) <= 2 && strangers.length <= 1;
}

// Builds a map in `el`. `frameNow` says which frame of the figures to draw.
export function stationMap(model, el, frameNow = () => 0) {
  el.classList.add("bw-map");
  el.dataset.lmSuppressShortcuts = true; // Or JupyterLab would take the keys for its own.
  const frame = make("div", el, { className: "bw-frame" });
  const showStreets = tileLayer(make("div", frame));
  const canvas = make("canvas", frame, { tabIndex: 0, role: "img" }), pen = canvas.getContext("2d");
  const tip = make("div", frame, { className: "bw-tip", hidden: true });
  const corner = make("div", frame, { className: "bw-corner" });
  const paved = button(corner, "Streets", () => change({ paved: !model.get("paved") }), { hidden: true });
  button(corner, "+", () => zoom(ZOOM_STEP), { ariaLabel: "Zoom in" });
  button(corner, "−", () => zoom(1 / ZOOM_STEP), { ariaLabel: "Zoom out" });
  button(corner, "Fit", () => camera.fit(points), { title: "Show all stations" });
  const legend = make("div", el, { className: "bw-legend" });
  const camera = mapCamera(canvas, { moved: layOut, clicked: choose, hovered: point, grab });
  let points, look, colours, pixels, radius, stamp, labels, pointed, reporting, fitted;

  const size = () => [canvas.clientWidth, canvas.clientHeight];
  const firstCell = () => frameNow() * (points.length / 2);

  function change(traits) {
    for (const [trait, value] of Object.entries(traits)) model.set(trait, value);
    reporting ??= setTimeout(() => ((reporting = undefined), model.save_changes()), REPORT_MS);
  }

  function zoom(factor) {
    const station = model.get("station");
    camera.zoom(factor, pixels && isInView(station) ? pixels.slice(2 * station, 2 * station + 2) : undefined);
  }

  function nearest(pixel, reach = REACH_PIXELS) {
    let found, least = reach;
    for (let station = 0; pixel && pixels && station < pixels.length / 2; station++) {
      const distance = Math.hypot(pixels[2 * station] - pixel[0], pixels[2 * station + 1] - pixel[1]);
      if (distance < least) [found, least] = [station, distance];
    }
    return found;
  }

  function choose(pixel) {
    if (nearest(pixel) === undefined) return;
    model.set("station", nearest(pixel));
    model.save_changes();
    point(pixel); // A finger has no hover.
  }

  // Returns what a drag from this pixel does, if it moves a station and not the map.
  function grab(pixel) {
    const station = nearest(pixel, radius + 2), { names, points: before } = model.get("city");
    if (!model.get("movable") || station === undefined) return undefined;
    const put = (place) => (points.set(place, 2 * station), layOut());
    return {
      by: ([east, north]) => put([points[2 * station] + east, points[2 * station + 1] + north]),
      drop: () => model.send({ name: names[station], point: [...points.slice(2 * station, 2 * station + 2)] }),
      cancel: () => put(before.slice(2 * station, 2 * station + 2)),
    };
  }

  function point(pixel) {
    pointed = nearest(pixel);
    canvas.style.cursor = pointed === undefined ? "" : "pointer";
    drawTip();
  }

  function drawTip() {
    set(tip, "hidden", pointed === undefined || !pixels);
    if (tip.hidden) return;
    tip.replaceChildren(make("b", null, { textContent: model.get("city").names[pointed] }), look.tip(firstCell() + pointed, pointed));
    const [x, y] = pixels.subarray(2 * pointed), [width, height] = size();
    tip.style.left = `${within(x - tip.offsetWidth / 2, 0, width - tip.offsetWidth)}px`;
    tip.style.top = `${y + 18 + tip.offsetHeight > height ? y - 18 - tip.offsetHeight : y + 18}px`;
  }

  function takeFigures() {
    const figures = model.get("figures"), city = model.get("city");
    pixels = undefined; // Nothing is drawn until the city and its figures agree.
    if (!figures.look || !canvas.clientWidth || figures.stations !== city.names.length) return;
    const before = points;
    [points, look, colours, pointed] = [Float64Array.from(city.points), LOOKS[figures.look](figures), coloursOf(el), undefined];
    canvas.ariaLabel = `Map of ${figures.stations} stations, and ${figures.title}. Arrow keys move it.`;
    const small = stamps(look, 6, colours);
    legend.replaceChildren();
    for (const [key, words] of look.legend) make("span", legend).append(small(key), words);
    if (city.remark) make("span", legend, { textContent: city.remark });
    [canvas.width, canvas.height] = size().map((side) => Math.round(side * devicePixelRatio));
    const resized = fitted !== (fitted = String(size()));
    if ((resized && camera.untouched) || !isSameCity(before, points)) camera.fit(points);
    else if (String(before) === String(points)) layOut();
    else (layOut(), reveal());
  }

  function layOut() {
    if (!points) return;
    const { names, ranking } = model.get("city"), streets = model.get("streets"), [width, height] = size();
    pixels = camera.pixels(points);
    const inView = ranking.filter(isInView);
    radius = Math.round(within(0.11 * Math.sqrt((width * height) / (inView.length + 1)), 3, 10));
    stamp = stamps(look, radius, colours);
    pen.font = colours.font;
    labels = labelsThatFit(pen, names, [model.get("station"), ...inView], pixels, size(), radius);
    paved.hidden = !streets.address;
    press(paved, model.get("paved"));
    showStreets(model.get("paved") ? streets : {}, camera.edges());
    draw();
  }

  function isInView(station) {
    const [x, y] = pixels.subarray(2 * station);
    return x >= 0 && x <= canvas.width / devicePixelRatio && y >= 0 && y <= canvas.height / devicePixelRatio;
  }

  function draw() {
    if (!pixels) return;
    const first = firstCell(), ratio = devicePixelRatio;
    pen.setTransform(ratio, 0, 0, ratio, 0, 0);
    pen.clearRect(0, 0, canvas.width / ratio, canvas.height / ratio);
    drawFlows(pen, model.get("flows"), pixels, radius, colours);
    pen.resetTransform();
    for (let station = 0; station < pixels.length / 2; station++) {
      const image = stamp(look.key(first + station, station)), half = image.width / 2;
      pen.drawImage(image, Math.round(ratio * pixels[2 * station] - half), Math.round(ratio * pixels[2 * station + 1] - half));
    }
    pen.scale(ratio, ratio);
    Object.assign(pen, { strokeStyle: colours.ink, lineWidth: 2 });
    pen.beginPath();
    pen.arc(pixels[2 * model.get("station")], pixels[2 * model.get("station") + 1], radius + 3.5, 0, 2 * Math.PI);
    pen.stroke();
    drawLabels(pen, labels, colours);
    drawTip();
  }

  function reveal() {
    if (!pixels) return;
    const station = model.get("station"), [x, y] = pixels.subarray(2 * station), [width, height] = size();
    if (x === undefined || isInView(station)) layOut();
    else camera.pan(x - width / 2, y - height / 2);
  }

  onChange(model, ["city", "figures"], takeFigures);
  onChange(model, ["flows"], draw);
  onChange(model, ["station"], reveal);
  onChange(model, ["paved", "streets"], () => pixels && layOut());
  const watchers = [new ResizeObserver(takeFigures), new MutationObserver(() => setTimeout(takeFigures, 300))];
  watchers[0].observe(canvas);
  watchers[1].observe(document.body, { attributeFilter: ["data-jp-theme-name"] });
  return { legend, change, draw, close: () => watchers.forEach((watcher) => watcher.disconnect()) };
}

export default { render: ({ model, el }) => stationMap(model, el).close };
