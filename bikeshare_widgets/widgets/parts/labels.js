import { within } from "./dom.js";

const MOST_LABELS = 12, MOST_TRIED = 60;

// Returns the names that fit beside their stations, in order of rank. The first always does.
export function labelsThatFit(pen, names, ranking, pixels, [width, height], radius) {
  const labels = [], most = Math.min(MOST_LABELS, (width * height) / 16_000);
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

export function drawLabels(pen, labels, colours) {
  Object.assign(pen, { strokeStyle: colours.paper, fillStyle: colours.ink, lineWidth: 3, lineJoin: "round" });
  Object.assign(pen, { textAlign: "center", textBaseline: "middle" });
  for (const { text, x, y } of labels) {
    pen.strokeText(text, x, y);
    pen.fillText(text, x, y);
  }
}
