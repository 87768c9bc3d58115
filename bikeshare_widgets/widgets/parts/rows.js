// A long list of which only the rows near the view exist: every element slows each frame of the page.
// `lines(count, keep)` returns the rows to fill, by rank. Row `keep` and a focused row always exist.
const SPARE_ROWS = 10, ALL_UP_TO = 80;

export function rowWindow(scroller, body, rowPixels, makeLine) {
  const existing = new Map();
  body.style.position = "relative";
  return function lines(count, keep) {
    body.style.height = `${count * rowPixels}px`;
    const top = Math.min(scroller.scrollTop, count * rowPixels) / rowPixels;
    const spare = count <= ALL_UP_TO ? count : SPARE_ROWS;
    const wanted = new Set([keep]), last = top + scroller.clientHeight / rowPixels + spare;
    for (let rank = Math.floor(top - spare); rank < last; rank++) wanted.add(rank);
    for (const [rank, line] of existing) {
      if (rank < count && (wanted.has(rank) || line.contains(document.activeElement))) continue;
      existing.delete(rank);
      line.remove();
    }
    for (const rank of wanted) {
      if (rank < 0 || rank >= count || existing.has(rank)) continue;
      const line = Object.assign(makeLine(), { rank });
      line.style.cssText = `position: absolute; inset: ${rank * rowPixels}px 0 auto; height: ${rowPixels}px`;
      body.insertBefore(line, [...body.children].find((other) => other.rank > rank));
      existing.set(rank, line);
    }
    return existing;
  };
}
