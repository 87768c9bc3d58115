function render({ model, el }) {
  const canvas = make("canvas", el, { className: "bw-dots" }), pen = canvas.getContext("2d");
  const ramp = new Uint8Array(palette(model.get("colours")).buffer);

  function draw() {
    const [x, y, color] = ["x", "y", "color"].map((trait) => floats(model.get(trait)));
    const { left, right, bottom, top } = edgesOf(model), { clientWidth, clientHeight } = canvas;
    [canvas.width, canvas.height] = [clientWidth, clientHeight].map((side) => side * devicePixelRatio);
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.strokeStyle = getComputedStyle(el).getPropertyValue("--bw-grey");
    x.forEach((_, dot) => {
      const level = 4 * within(Math.round(255 * color[dot]), 0, 255);
      const [across, down] = [(x[dot] - left) / (right - left), (top - y[dot]) / (top - bottom)];
      pen.fillStyle = `rgb(${ramp.subarray(level, level + 3)})`;
      pen.beginPath();
      pen.arc(across * clientWidth, down * clientHeight, model.get("radius"), 0, 2 * Math.PI);
      pen.fill();
      pen.stroke();
    });
  }
  onChange(model, ["x", "y", "color", "radius", ...EDGES], draw);
  new ResizeObserver(draw).observe(canvas);
}

export default { render };
