const WIDTHS = [1, 2, 3.5], ARROWS_UP_TO = 12, FEW = 3;

// Draws each [from, to, width] as a line. Among a few it is half an arrow, on the right.
export function drawFlows(pen, flows, pixels, radius, colours) {
  Object.assign(pen, { strokeStyle: colours.grey, lineJoin: "round", globalAlpha: flows.length > FEW ? 0.45 : 0.9 });
  for (const [from, to, width] of flows) {
    const [x, y] = pixels.subarray(2 * from), [endX, endY] = pixels.subarray(2 * to);
    const length = Math.hypot(endX - x, endY - y), gap = radius + 8;
    const [ahead, down] = [(endX - x) / length, (endY - y) / length];
    const steps = Math.min(pixels.length / 2, flows.length) > ARROWS_UP_TO || length < 3 * gap
      ? [[0, 0], [length, 0]]
      : [[gap, 3], [length - gap, 3], [length - gap - 11, 9]];
    pen.lineWidth = WIDTHS[width];
    pen.beginPath();
    for (const [along, aside] of steps) pen.lineTo(x + along * ahead - aside * down, y + along * down + aside * ahead);
    pen.stroke();
  }
  pen.globalAlpha = 1;
}
