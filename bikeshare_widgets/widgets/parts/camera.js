// What a map looks at, in true proportion. It pans by drag and arrow keys, and zooms by wheel.
import { within } from "./dom.js";

export const ZOOM_STEP = 1.6;
const CLICK_PIXELS = 4, MARGIN_PIXELS = 46;
const PANS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export function mapCamera(surface, { moved, clicked, hovered, grab }) {
  let x = 0, y = 0, unit = 1, widest = 1; // The centre, and what one pixel spans.
  const size = () => [surface.clientWidth, surface.clientHeight];

  const camera = {
    untouched: true,
    edges() {
      const [across, down] = size().map((pixels) => (pixels * unit) / 2);
      return { left: x - across, right: x + across, bottom: y - down, top: y + down };
    },
    // Returns the pixels of points, which are x and y in turn.
    pixels(points) {
      const { left, top } = camera.edges();
      return points.map((value, index) => (index % 2 ? top - value : value - left) / unit);
    },
    fit(points) {
      const spans = [0, 1].map((axis) => {
        const values = points.filter((_, index) => index % 2 === axis);
        return [Math.min(...values), Math.max(...values)];
      });
      [x, y] = spans.map(([low, high]) => (low + high) / 2);
      const room = size().map((pixels) => Math.max(pixels - 2 * MARGIN_PIXELS, 1));
      widest = unit = Math.max(...spans.map(([low, high], axis) => (high - low) / room[axis])) || 1e-5;
      camera.untouched = true;
      moved();
    },
    pan(right, down) {
      [x, y] = [x + right * unit, y - down * unit];
      camera.untouched = false;
      moved();
    },
    // What lies at `pixel` stays there.
    zoom(factor, pixel = size().map((pixels) => pixels / 2)) {
      const before = unit, [width, height] = size();
      unit = within(unit / factor, widest / 500, widest * 4);
      const shift = before / unit - 1;
      camera.pan((pixel[0] - width / 2) * shift, (pixel[1] - height / 2) * shift);
    },
  };

  let press;
  surface.onpointerdown = (event) => {
    press = { x: event.clientX, y: event.clientY, dragging: false, held: grab([event.offsetX, event.offsetY]) };
    surface.setPointerCapture(event.pointerId);
  };
  surface.onpointermove = (event) => {
    if (!press) return hovered([event.offsetX, event.offsetY]);
    const [right, down] = [press.x - event.clientX, press.y - event.clientY];
    if (!press.dragging && Math.hypot(right, down) < CLICK_PIXELS) return;
    Object.assign(press, { x: event.clientX, y: event.clientY, dragging: true });
    hovered(null);
    if (press.held) press.held.by([-right * unit, down * unit]);
    else camera.pan(right, down);
  };
  surface.onpointerup = (event) => {
    if (press && !press.dragging) clicked([event.offsetX, event.offsetY]);
    else press?.held?.drop();
    press = null;
  };
  surface.onpointercancel = () => {
    press?.held?.cancel();
    press = null;
  };
  surface.onpointerleave = ({ pointerType }) => pointerType === "touch" || hovered(null);
  surface.onwheel = (event) => {
    event.preventDefault();
    camera.zoom(ZOOM_STEP ** within(-event.deltaY / 200, -1, 1), [event.offsetX, event.offsetY]);
  };
  surface.onkeydown = (event) => {
    if (!PANS[event.key]) return;
    event.preventDefault();
    camera.pan(...PANS[event.key].map((way) => 60 * way));
  };
  return camera;
}
