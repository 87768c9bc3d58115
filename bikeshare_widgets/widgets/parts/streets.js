function render({ model, el }) {
  const show = tileLayer(el);
  const draw = () => show(model.get("streets"), edgesOf(model));
  onChange(model, ["streets", ...EDGES], draw);
  new ResizeObserver(draw).observe(el);
}

export default { render };
