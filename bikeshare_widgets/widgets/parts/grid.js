import { make, set, within } from "./dom.js";
import { rowWindow } from "./rows.js";

// The first column names the rows.
const ROW_PIXELS = 24;
const MOVES = {
  ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1],
  PageUp: [-8, 0], PageDown: [8, 0],
};

function shown({ values, digits }, row) {
  const value = values[row];
  if (value === null) return "–";
  if (digits === null) return value;
  const tiny = value !== 0 && digits > 0 && Math.abs(value) < 10 ** -digits;
  return tiny ? value.toPrecision(1) : value.toFixed(digits);
}

function stripes(percents) {
  const stops = percents.map((percent, stripe) => {
    const colour = `color-mix(in srgb, var(--bw-${percent < 0 ? "blue" : "orange"}) ${Math.abs(percent)}%, transparent)`;
    return `${colour} 0 ${(100 * (stripe + 1)) / percents.length}%`;
  });
  return `linear-gradient(90deg, ${stops})`;
}

function render({ model, el }) {
  el.classList.add("bw-grid");
  const search = make("input", el, { type: "search", placeholder: "Search by name" });
  search.ariaLabel = "Search by name";
  const table = make("div", el, { role: "grid" });
  const head = make("div", table, { role: "row", className: "bw-head" });
  const body = make("div", table, { role: "rowgroup" });
  const columns = () => model.get("columns");
  const send = (row, more) => model.send({ name: columns()[0].values[row], ...more });
  const rows = rowWindow(table, body, ROW_PIXELS, () => make("div", null, { role: "row" }));
  let lines, order = [], focusColumn = 0, typing = false;
  let sort = { column: columns().findIndex(({ key }) => key === model.get("first_by")), sign: -1 };

  function arrange() {
    const wanted = search.value.trim().toLowerCase(), names = columns()[0].values;
    order = [...names.keys()].filter((row) => names[row].toLowerCase().includes(wanted));
    const values = columns()[sort.column]?.values;
    const compare = typeof values?.[0] === "string" ? new Intl.Collator().compare : (a, b) => a - b;
    const missing = (row) => values[row] === null;
    if (values) order.sort((a, b) => missing(a) - missing(b) || sort.sign * compare(values[a], values[b]));
  }

  function drawHead() {
    table.ariaLabel = model.get("label");
    table.style.setProperty("--numbers", columns().length - 1);
    resize(head, columns().length, () => {
      const cell = make("div", head, { role: "columnheader" });
      const column = head.children.length - 1;
      make("button", cell).onclick = () => {
        sort = { column, sign: sort.column === column ? -sort.sign : column ? -1 : 1 };
        draw();
        table.scrollTop = 0;
      };
    });
    columns().forEach(({ heading }, column) => {
      const cell = head.children[column];
      cell.firstChild.textContent = heading;
      cell.ariaSort = sort.column !== column ? null : sort.sign > 0 ? "ascending" : "descending";
    });
  }

  function resize(parent, count, add) {
    while (parent.children.length > count) parent.lastChild.remove();
    while (parent.children.length < count) add();
  }

  // The focus stays on its row, even if that moves, or the kernel is still some rows behind.
  function draw() {
    if (!columns().length) return;
    const editing = body.querySelector("input"), focused = body.contains(document.activeElement);
    const row = focused && order[locate(document.activeElement)[1]];
    if (!editing) arrange();
    drawHead();
    const entry = drawRows(focused ? row : undefined);
    if (focused && !editing) entry?.children[focusColumn]?.focus();
  }

  // Returns the row by which the keyboard enters the table.
  function drawRows(entryRow = model.get("selected")) {
    const all = columns(), editing = body.querySelector("input");
    const entry = Math.max(order.indexOf(entryRow), 0);
    lines = rows(order.length, entry);
    table.ariaRowCount = order.length + 1;
    lines.forEach((line, rank) => {
      const row = order[rank];
      set(line, "title", all[0].values[row]); // A long name is cut short.
      set(line, "ariaRowIndex", String(rank + 2));
      resize(line, all.length, () => make("div", line, { role: "gridcell", tabIndex: -1 }));
      set(line, "ariaSelected", String(row === model.get("selected")));
      all.forEach((column, index) => {
        const cell = line.children[index];
        if (!cell.contains(editing)) set(cell, "textContent", shown(column, row));
        if (column.shades && cell.shades !== column.shades[row]) cell.style.background = stripes(column.shades[row]);
        cell.shades = column.shades?.[row];
        set(cell, "className", column.marked.includes(row) ? "bw-own" : "");
        set(cell, "ariaReadOnly", String(!column.editable));
        set(cell, "tabIndex", rank === entry && index === focusColumn ? 0 : -1);
      });
    });
    return lines.get(entry);
  }

  function locate(target) {
    const cell = target.closest("[role=gridcell]"), line = cell.parentElement;
    return [cell, line.rank, [...line.children].indexOf(cell)];
  }

  function choose(rank, column) {
    focusColumn = column;
    drawRows(order[rank]).children[column].focus();
    if (order[rank] === model.get("selected")) return;
    model.set("selected", order[rank]); // Shows at once. The kernel's word follows.
    send(order[rank]);
  }

  // While values are being typed, Tab goes from one cell that takes a value to the next.
  function tabOn(cell, event) {
    const [, rank, column] = locate(cell), way = event.shiftKey ? -1 : 1, count = columns().length;
    for (let at = rank * count + column + way; at >= 0 && at < order.length * count; at += way) {
      if (!columns()[at % count].editable) continue;
      event.preventDefault();
      return choose(Math.floor(at / count), at % count);
    }
  }

  function openEditor(cell, row, column, typed) {
    const { key, heading, values, editable, digits } = columns()[column];
    if (!editable) return;
    typing = true;
    const before = digits === null ? values[row] : String(+values[row]?.toPrecision(8) || 0);
    const name = columns()[0].values[row];
    cell.textContent = "";
    const input = make("input", cell, { value: typed ?? before, ariaLabel: `${heading}, ${name}` });
    input.focus();
    if (typed === undefined) input.select();
    let touched = typed !== undefined; // What is typed counts, even if it is what stood there.
    input.oninput = () => (touched = true);
    input.onblur = () => {
      input.onblur = null;
      if (touched) model.send({ name, key, text: input.value });
      cell.textContent = shown(columns()[column], row);
    };
    input.onkeydown = (event) => {
      event.stopPropagation();
      if (event.key === "Escape") touched = typing = false;
      if (["Enter", "Escape", "Tab"].includes(event.key)) cell.focus();
      if (event.key === "Tab") tabOn(cell, event);
    };
  }

  body.onclick = ({ target }) => {
    if (!target.matches("[role=gridcell]")) return;
    const [cell, rank, column] = locate(target);
    const again = order[rank] === model.get("selected");
    choose(rank, column);
    if (column > 0 || again) openEditor(cell, order[rank], column);
  };
  body.onkeydown = (event) => {
    const [cell, rank, column] = locate(event.target), move = MOVES[event.key];
    if (event.key === "Escape") typing = false;
    if (event.key === "Tab" && typing) return tabOn(cell, event);
    if (move) choose(within(rank + move[0], 0, order.length - 1), within(column + move[1], 0, columns().length - 1));
    else if (["Enter", "F2"].includes(event.key)) openEditor(cell, order[rank], column);
    else if (event.key.length === 1 && !event.ctrlKey && !event.metaKey) {
      openEditor(cell, order[rank], column, event.key);
    } else return;
    event.preventDefault();
    event.stopPropagation();
  };
  body.addEventListener("focusout", ({ relatedTarget }) => (typing &&= !relatedTarget || body.contains(relatedTarget)));
  search.oninput = draw;
  table.onscroll = () => drawRows();
  el.dataset.lmSuppressShortcuts = true; // Or JupyterLab would take the keys for its own.

  function reveal() {
    draw();
    const line = lines?.get(order.indexOf(model.get("selected")));
    if (!line || body.contains(document.activeElement)) return;
    const [row, top, frame] = [line, head, table].map((part) => part.getBoundingClientRect());
    if (row.top < top.bottom - 1 || row.bottom > frame.bottom) table.scrollTop += row.top - top.bottom;
  }
  model.on("change:columns", draw);
  model.on("change:selected", reveal);
  const mark = () => el.style.setProperty("--cursor", model.get("cursor"));
  model.on("change:cursor", mark);
  mark();
  draw();
  let hidden = true; // A hidden table cannot scroll, so it catches up when it is shown.
  new ResizeObserver(() => {
    if (hidden && table.clientHeight) reveal();
    else drawRows();
    hidden = !table.clientHeight;
  }).observe(table);
}

export default { render };
