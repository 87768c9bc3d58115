const EDGES = ["left", "right", "bottom", "top"];

function render({ model, el }) {
  const show = tileLayer(el);
  const draw = () => show(model.get("streets"), Object.fromEntries(EDGES.map((edge) => [edge, model.get(edge)])));
  for (const trait of ["streets", ...EDGES]) model.on(`change:${trait}`, draw);
  new ResizeObserver(draw).observe(el);
}

export default { render };
