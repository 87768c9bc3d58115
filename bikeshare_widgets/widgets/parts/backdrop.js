const EDGES = ["left", "right", "bottom", "top"];

const edgesOf = (model) => Object.fromEntries(EDGES.map((edge) => [edge, model.get(edge)]));

