// Returns 256 pixels that run through three colours.
export function palette(colours) {
  const context = new OffscreenCanvas(256, 1).getContext("2d");
  const ramp = context.createLinearGradient(0, 0, 256, 0);
  colours.forEach((colour, index) => ramp.addColorStop(index / 2, colour));
  context.fillStyle = ramp;
  context.fillRect(0, 0, 256, 1);
  return new Uint32Array(context.getImageData(0, 0, 256, 1).data.buffer);
}
