// Street tiles in an element. A view has its edges in degrees, with longitudes times `stretch`.
// Only tiles in view are asked for, and only once the view rests: tile servers forbid prefetching.
import { make, within } from "./dom.js";

const TILE_PIXELS = 256, DEEPEST_ZOOM = 18, REST_MS = 200;

const longitudeOf = (x, zoom) => (360 * x) / 2 ** zoom - 180;
const latitudeOf = (y, zoom) => (180 / Math.PI) * Math.atan(Math.sinh(Math.PI * (1 - (2 * y) / 2 ** zoom)));
const columnOf = (longitude, zoom) => ((longitude + 180) / 360) * 2 ** zoom;
const rowOf = (latitude, zoom) => ((1 - Math.asinh(Math.tan((Math.PI * latitude) / 180)) / Math.PI) / 2) * 2 ** zoom;

export function tileLayer(el) {
  el.classList.add("bw-streets");
  const sheet = make("div", el);
  const credit = make("a", el, { target: "_blank", rel: "noopener", hidden: true });
  const tiles = new Map();
  let streets = {}, view, timer;

  function position({ image, x, y, zoom }) {
    const across = (column) => (longitudeOf(column, zoom) * streets.stretch - view.left) / (view.right - view.left);
    const down = (row) => (view.top - latitudeOf(row, zoom)) / (view.top - view.bottom);
    // Half a pixel of overlap hides the seams.
    Object.assign(image.style, {
      left: `${100 * across(x)}%`, width: `calc(${100 * (across(x + 1) - across(x))}% + 0.5px)`,
      top: `${100 * down(y)}%`, height: `calc(${100 * (down(y + 1) - down(y))}% + 0.5px)`,
    });
  }

  function inView() {
    const [west, east] = [view.left, view.right].map((edge) => edge / streets.stretch);
    const zoom = Math.min(Math.round(Math.log2((360 * el.clientWidth) / TILE_PIXELS / (east - west))), DEEPEST_ZOOM);
    if (!(zoom >= 5)) return []; // The map is hidden, or shows more than a flat sheet can.
    const whole = (tile) => within(Math.floor(tile), 0, 2 ** zoom - 1);
    const [first, last] = [west, east].map((edge) => whole(columnOf(edge, zoom)));
    const [top, bottom] = [view.top, view.bottom].map((edge) => whole(rowOf(within(edge, -85, 85), zoom)));
    const wanted = [];
    for (let x = first; x <= last; x++) for (let y = top; y <= bottom; y++) wanted.push({ x, y, zoom });
    return wanted;
  }

  function drop(address) {
    tiles.get(address).image.remove();
    tiles.delete(address);
  }

  function load() {
    const wanted = new Set();
    for (const tile of inView()) {
      const address = streets.address.replace("{z}", tile.zoom).replace("{x}", tile.x).replace("{y}", tile.y);
      wanted.add(address);
      if (tiles.has(address)) continue;
      // Tile servers want a Referer, and get only the origin.
      tile.image = make("img", sheet, { alt: "", referrerPolicy: "origin", src: address });
      tile.image.onload = () => (credit.hidden = !streets.address);
      tile.image.onerror = () => tile.image.remove();
      tiles.set(address, tile);
      position(tile);
    }
    // The last zoom's tiles stay beneath until these have come.
    const round = timer, arrivals = [...wanted].map((address) => tiles.get(address).image.decode());
    Promise.allSettled(arrivals).then(() => {
      if (round === timer) [...tiles.keys()].filter((address) => !wanted.has(address)).forEach(drop);
    });
  }

  return function show(newStreets, newView) {
    [streets, view] = [newStreets, newView];
    clearTimeout(timer);
    if (!streets.address) {
      [...tiles.keys()].forEach(drop);
      credit.hidden = true;
      return;
    }
    credit.textContent = streets.credit;
    if (streets.link) credit.href = streets.link;
    tiles.forEach(position);
    timer = setTimeout(load, REST_MS);
  };
}
