const EDGES = ["left", "right", "bottom", "top"];

function render({ model, el }) {
  const show = tileLayer(el);
  const draw = () => show(model.get("streets"), Object.fromEntries(EDGES.map((edge) => [edge, model.get(edge)])));
  onChange(model, ["streets", ...EDGES], draw);
  new ResizeObserver(draw).observe(el);
}

export default { render };
