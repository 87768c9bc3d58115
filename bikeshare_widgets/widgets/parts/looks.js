// How a station looks on a map. Colour never says it alone.
// A look has a `key` for each station at a moment, a way to `paint` a key, a `legend` and a `tip`.
import { floats, make, within } from "./dom.js";
import { palette } from "./palette.js";

const FILL_LEVELS = 10, EMPTY_LEVELS = 5, PRICE_LEVELS = 6, SHADE_LEVELS = 32;
const ZONE_COLOURS = ["#f0913a", "#56b4e9", "#3cbf9a", "#d98fb8", "#e6d83c", "#9d9bf0", "#b5b5b5", "#c9a26b"];
const ZONE_SHAPES = [[24, 0, 1.1], [4, 0.5, 1.35], [4, 0, 1.35], [3, 0, 1.6], [6, 0, 1.2]]; // Corners, turn and reach.

function disc(pen, radius, fill) {
  pen.beginPath();
  pen.arc(0, 0, radius, 0, 2 * Math.PI);
  pen.fillStyle = fill;
  pen.fill();
}

// A glass that fills with bikes, in a halo that grows with the share of the time that it is empty.
function stockLook(figures) {
  const [bikes, empty, room] = [figures.bikes, figures.empty, figures.room].map(floats);
  const keyOf = (fill, often) => Math.round(often * EMPTY_LEVELS) * 100 + Math.round(Math.min(fill, 1) * FILL_LEVELS);
  return {
    key: (cell, station) => (Number.isNaN(bikes[cell]) ? -1 : keyOf(bikes[cell] / room[station], empty[cell])),
    paint(pen, key, radius, colours) {
      if (key < 0) return disc(pen, radius / 3, colours.grey);
      const fill = (key % 100) / FILL_LEVELS, often = Math.floor(key / 100) / EMPTY_LEVELS;
      pen.globalAlpha = 0.8;
      if (often) disc(pen, radius * (1.15 + 0.85 * often), colours.orange);
      pen.globalAlpha = 1;
      disc(pen, radius, colours.paper);
      pen.save();
      pen.clip();
      pen.fillStyle = colours.blue;
      pen.fillRect(-radius, radius * (1 - 2 * fill), 2 * radius, 2 * radius);
      pen.restore();
      pen.strokeStyle = colours.muted;
      pen.stroke();
    },
    legend: [[keyOf(1, 0), "Full"], [keyOf(0.3, 0), "Few bikes"], [keyOf(0.1, 0.2), "Sometimes empty"], [keyOf(0, 0.8), "Mostly empty"]],
    tip: (cell) => (Number.isNaN(bikes[cell]) ? "Not known at this time"
      : `${bikes[cell].toFixed(1)} bikes on average, empty ${Math.round(100 * empty[cell])}% of the time`),
  };
}

// An arrow up or down, whose size is the step from today's price.
function priceLook(figures) {
  const [prices, today] = [figures.prices, figures.today].map(floats), { reach } = figures;
  const money = (price) => figures.money.split("{}").join(price.toFixed(2));
  return {
    key(cell) {
      const step = prices[cell] - today[cell];
      return Math.abs(step) < 0.005 ? 0 : Math.sign(step) * Math.ceil(Math.min(Math.abs(step) / reach, 1) * PRICE_LEVELS);
    },
    paint(pen, key, radius, colours) {
      if (!key) return disc(pen, Math.max(radius * 0.4, 2), colours.grey);
      const side = radius * (0.45 + (1.15 * Math.abs(key)) / PRICE_LEVELS), up = Math.sign(key);
      pen.beginPath();
      for (const [across, down] of [[0, -1], [0.95, 0.7], [-0.95, 0.7]]) pen.lineTo(across * side, down * side * up);
      pen.closePath();
      Object.assign(pen, { fillStyle: up > 0 ? colours.orange : colours.blue, strokeStyle: colours.paper });
      pen.fill();
      pen.stroke();
    },
    legend: [[-PRICE_LEVELS, `${money(reach)} cheaper`], [0, "Today's price"], [PRICE_LEVELS, `${money(reach)} dearer`]],
    tip: (cell) => `${money(prices[cell])} (today ${money(today[cell])})`,
  };
}

// A disc that grows as its colour runs from one end of a ramp to the other.
function shadeLook({ shades, ramp, ends, tips }) {
  const values = floats(shades), pixels = new Uint8Array(palette(ramp).buffer);
  return {
    key: (cell) => Math.round(SHADE_LEVELS * within(values[cell], 0, 1)),
    paint(pen, key, radius, colours) {
      const share = key / SHADE_LEVELS, level = 4 * Math.round(255 * share);
      disc(pen, radius * (0.8 + 0.4 * share), `rgb(${pixels.subarray(level, level + 3)})`);
      pen.strokeStyle = colours.grey;
      pen.stroke();
    },
    legend: ends.map((words, rank) => [(SHADE_LEVELS * rank) / (ends.length - 1), words]),
    tip: (cell) => Object.entries(tips).map(([label, texts]) => `${label}: ${texts[cell]}`).join("\n"),
  };
}

// A colour and a shape for each zone, and its letter or number where that fits.
function zoneLook({ zones, titles, counts }) {
  const values = floats(zones);
  return {
    key: (cell) => values[cell],
    paint(pen, key, radius, colours) {
      if (key < 0) return disc(pen, radius / 3, colours.grey);
      const [corners, turn, reach] = ZONE_SHAPES[key % ZONE_SHAPES.length];
      pen.beginPath();
      for (let corner = 0; corner < corners; corner++) {
        const angle = (2 * Math.PI * (corner + turn)) / corners;
        pen.lineTo(reach * radius * Math.sin(angle), -reach * radius * Math.cos(angle));
      }
      pen.closePath();
      Object.assign(pen, { fillStyle: ZONE_COLOURS[key % ZONE_COLOURS.length], strokeStyle: colours.paper });
      pen.fill();
      pen.stroke();
      Object.assign(pen, { fillStyle: "#111", font: `bold ${1.25 * radius}px sans-serif`, textAlign: "center" });
      if (radius >= 6) pen.fillText(titles[key].replace(/^Zone /, "").match(/^\d+|^./u)[0], 0, 0.45 * radius);
    },
    legend: titles.map((title, zone) => [zone, `${title} (${counts[zone]})`]),
    tip: (cell) => titles[values[cell]] ?? "In no zone",
  };
}

export const LOOKS = { stock: stockLook, price: priceLook, shade: shadeLook, zone: zoneLook };

// Returns a function from keys to small canvases. Stamping those is what keeps a large city quick.
export function stamps(look, radius, colours) {
  const made = new Map(), half = Math.ceil(2 * radius + 1);
  return function stamp(key) {
    if (!made.has(key)) {
      const pixels = Math.round(2 * half * devicePixelRatio);
      const canvas = make("canvas", null, { width: pixels, height: pixels }), pen = canvas.getContext("2d");
      pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, pixels / 2, pixels / 2);
      look.paint(pen, key, radius, colours);
      canvas.style.width = `${2 * half}px`;
      made.set(key, canvas);
    }
    return made.get(key);
  };
}
