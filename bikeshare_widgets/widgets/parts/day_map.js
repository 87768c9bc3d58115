// A map with a clock. It holds the whole day, so a step needs nothing from the kernel.
const HOURS = 24, PLAY_MS = 500, REPORT_MS = 120, MOST_LABELS = 12, MOST_TRIED = 60, REACH_PIXELS = 16;

const clockText = (hour) => [hour, hour + 1].map((end) => `${String(end).padStart(2, "0")}:00`).join("–");

function coloursOf(el) {
  const style = getComputedStyle(el), value = (name) => style.getPropertyValue(name);
  return {
    blue: value("--bw-blue"), orange: value("--bw-orange"), grey: value("--bw-grey"), ink: style.color,
    muted: value("--jp-ui-font-color2"), paper: value("--jp-layout-color1"), font: `12px ${style.fontFamily}`,
  };
}

// Returns the names that fit above or below their stations, in order of rank. The first always does.
function labelsThatFit(pen, names, ranking, pixels, [width, height], radius) {
  const labels = [], most = Math.min(MOST_LABELS, (width * height) / 25_000);
  const clear = ({ x, y, half }) =>
    labels.every((other) => Math.abs(other.x - x) > other.half + half || Math.abs(other.y - y) > 20) &&
    names.every((_, at) => Math.abs(pixels[2 * at] - x) > half + 1.5 * radius || Math.abs(pixels[2 * at + 1] - y) > 1.5 * radius + 6);
  for (const station of ranking.slice(0, MOST_TRIED)) {
    const [x, y] = pixels.subarray(2 * station), name = names[station];
    if (!(x >= 0 && x <= width && y >= 0 && y <= height) || labels.some((label) => label.station === station)) continue;
    const text = name.length > 26 ? `${name.slice(0, 25).trimEnd()}…` : name, half = pen.measureText(text).width / 2 + 2;
    const [aside, above] = [half + 1.6 * radius + 4, 1.6 * radius + 8];
    const spots = [[0, -above], [0, above], [aside, 0], [-aside, 0]]
      .map(([right, down]) => ({ station, text, half, x: within(x + right, half, width - half), y: y + down }))
      .filter((spot) => spot.y > 8 && spot.y < height - 8);
    const label = spots.find(clear) ?? (station === ranking[0] && spots[0]);
    if (label && labels.push(label) >= most) break;
  }
  return labels;
}

function render({ model, el }) {
  el.classList.add("bw-day");
  el.dataset.lmSuppressShortcuts = true; // Or JupyterLab would take the keys for its own.
  const button = (parent, textContent, onclick, more) =>
    make("button", parent, { className: "jupyter-button", textContent, onclick, ...more });
  const frame = make("div", el, { className: "bw-frame" });
  const showStreets = tileLayer(make("div", frame));
  const canvas = make("canvas", frame, { tabIndex: 0, role: "img" }), pen = canvas.getContext("2d");
  const tip = make("div", frame, { className: "bw-tip", hidden: true });
  const corner = make("div", frame, { className: "bw-corner" });
  const paved = button(corner, "Streets", () => change({ paved: !model.get("paved") }));
  button(corner, "+", () => camera.zoom(ZOOM_STEP), { ariaLabel: "Zoom in" });
  button(corner, "−", () => camera.zoom(1 / ZOOM_STEP), { ariaLabel: "Zoom out" });
  button(corner, "Fit", () => camera.fit(points), { title: "Show all stations" });
  const controls = make("div", el, { className: "bw-clockwork" });
  const play = button(controls, "Play", togglePlay, { className: "jupyter-button mod-primary" });
  const clock = make("b", controls, { className: "bw-clock" });
  const slider = make("input", controls, { type: "range", max: HOURS - 1, ariaLabel: "Time of day" });
  slider.oninput = () => change({ hour: +slider.value });
  const days = ["Weekday", "Weekend"].map((name, day) => button(controls, name, () => change({ day })));
  const legend = make("div", el, { className: "bw-legend" });
  const camera = mapCamera(canvas, { moved: layOut, clicked: choose, hovered: point });
  let points, look, colours, pixels, radius, stamp, labels, pointed, playing, reporting;

  const size = () => [canvas.clientWidth, canvas.clientHeight];
  const firstCell = () => model.get("figures").frames[HOURS * model.get("day") + model.get("hour")] * (points.length / 2);

  function change(traits) {
    for (const [trait, value] of Object.entries(traits)) model.set(trait, value);
    reporting ??= setTimeout(() => ((reporting = undefined), model.save_changes()), REPORT_MS);
  }

  function togglePlay() {
    const step = () => (el.clientWidth ? change({ hour: (model.get("hour") + 1) % HOURS }) : togglePlay());
    playing = playing ? clearInterval(playing) : setInterval(step, PLAY_MS);
    play.textContent = playing ? "Pause" : "Play";
  }

  function nearest(pixel) {
    let found, least = Math.max(REACH_PIXELS, radius);
    for (let station = 0; pixel && pixels && station < pixels.length / 2; station++) {
      const distance = Math.hypot(pixels[2 * station] - pixel[0], pixels[2 * station + 1] - pixel[1]);
      if (distance < least) [found, least] = [station, distance];
    }
    return found;
  }

  function choose(pixel) {
    if (nearest(pixel) !== undefined) change({ station: nearest(pixel) });
  }

  function point(pixel) {
    pointed = nearest(pixel);
    canvas.style.cursor = pointed === undefined ? "" : "pointer";
    drawTip();
  }

  function drawTip() {
    set(tip, "hidden", pointed === undefined);
    if (tip.hidden) return;
    tip.replaceChildren(make("b", null, { textContent: model.get("city").names[pointed] }), look.tip(firstCell() + pointed, pointed));
    const [x, y] = pixels.subarray(2 * pointed), [width, height] = size();
    tip.style.left = `${within(x - tip.offsetWidth / 2, 0, width - tip.offsetWidth)}px`;
    tip.style.top = `${y + 70 > height ? y - 18 - tip.offsetHeight : y + 18}px`;
  }

  function takeFigures() {
    const figures = model.get("figures"), city = model.get("city");
    pixels = undefined; // Nothing is drawn until the city and its figures agree.
    if (!figures.look || !canvas.clientWidth || figures.stations !== city.names.length) return;
    const before = points;
    [points, look, colours, pointed] = [floats(city.points), LOOKS[figures.look](figures), coloursOf(el), undefined];
    canvas.ariaLabel = `Map of ${figures.title}. Arrow keys move it.`;
    days.forEach((day, kind) => (day.disabled = !city.days.includes(kind)));
    const small = stamps(look, 6, colours);
    legend.replaceChildren();
    for (const [key, words] of look.legend) make("span", legend).append(small(key), words);
    if (city.remark) make("span", legend, { textContent: city.remark });
    [canvas.width, canvas.height] = size().map((side) => Math.round(side * devicePixelRatio));
    if (camera.untouched || String(before) !== String(points)) camera.fit(points);
    else layOut();
  }

  function layOut() {
    if (!points) return;
    const { names, ranking } = model.get("city"), streets = model.get("streets"), [width, height] = size();
    pixels = camera.pixels(points);
    const inView = names.filter((_, at) => isInView(at)).length;
    radius = Math.round(within(0.11 * Math.sqrt((width * height) / (inView + 1)), 3, 10));
    stamp = stamps(look, radius, colours);
    pen.font = colours.font;
    labels = labelsThatFit(pen, names, [model.get("station"), ...ranking.filter(isInView)], pixels, size(), radius);
    paved.hidden = !streets.address;
    press(paved, model.get("paved"));
    showStreets(model.get("paved") ? streets : {}, camera.edges());
    draw();
  }

  function isInView(station) {
    const [x, y] = pixels.subarray(2 * station);
    return x >= 0 && x <= canvas.width / devicePixelRatio && y >= 0 && y <= canvas.height / devicePixelRatio;
  }

  function press(control, pressed) {
    control.classList.toggle("mod-active", pressed);
    set(control, "ariaPressed", String(pressed));
  }

  function draw() {
    if (!pixels) return;
    const first = firstCell(), ratio = devicePixelRatio;
    pen.resetTransform();
    pen.clearRect(0, 0, canvas.width, canvas.height);
    for (let station = 0; station < pixels.length / 2; station++) {
      const image = stamp(look.key(first + station, station)), half = image.width / 2;
      pen.drawImage(image, Math.round(ratio * pixels[2 * station] - half), Math.round(ratio * pixels[2 * station + 1] - half));
    }
    pen.scale(ratio, ratio);
    Object.assign(pen, { strokeStyle: colours.ink, fillStyle: colours.ink, lineWidth: 2, textAlign: "center", textBaseline: "middle", lineJoin: "round" });
    pen.beginPath();
    pen.arc(pixels[2 * model.get("station")], pixels[2 * model.get("station") + 1], radius + 3.5, 0, 2 * Math.PI);
    pen.stroke();
    Object.assign(pen, { strokeStyle: colours.paper, lineWidth: 3 });
    for (const { text, x, y } of labels) {
      pen.strokeText(text, x, y);
      pen.fillText(text, x, y);
    }
    slider.value = model.get("hour");
    clock.textContent = slider.ariaValueText = clockText(model.get("hour"));
    days.forEach((day, kind) => press(day, kind === model.get("day")));
    drawTip();
  }

  function reveal() {
    if (!pixels) return;
    const station = model.get("station"), [x, y] = pixels.subarray(2 * station), [width, height] = size();
    if (x === undefined || isInView(station)) layOut();
    else camera.pan(x - width / 2, y - height / 2);
  }

  onChange(model, ["city", "figures"], takeFigures);
  onChange(model, ["station", "paved", "streets"], reveal);
  onChange(model, ["day", "hour"], draw);
  const watchers = [new ResizeObserver(takeFigures), new MutationObserver(() => setTimeout(takeFigures, 300))];
  watchers[0].observe(canvas);
  watchers[1].observe(document.body, { attributeFilter: ["data-jp-theme-name"] });
  return () => {
    clearInterval(playing);
    for (const watcher of watchers) watcher.disconnect();
  };
}

export default { render };
