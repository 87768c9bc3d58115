import { make } from "./dom.js";

const PIECE_BYTES = 2 ** 21, INVITATION = "Drop here, or click";

function render({ model, el }) {
  el.classList.add("bw-upload");
  const label = make("label", el);
  make("b", label, { textContent: model.get("label") });
  const status = make("span", label, { textContent: INVITATION });
  // The input covers the whole zone unseen, so the browser itself handles drops and the keyboard.
  const input = make("input", label, { type: "file", multiple: model.get("multiple"), ariaLabel: model.get("label") });
  const stop = make("button", el, { textContent: "×", ariaLabel: "Stop the upload", hidden: true });

  let files = [];
  stop.onclick = () => {
    files = [];
    model.send({ stop: true });
  };
  input.onchange = () => {
    input.focus(); // A drop leaves the cursor where it was, and a field counts once it is left.
    files = [...input.files];
    input.value = ""; // So that the same file can be chosen again.
    if (files.length) model.send({ files: files.map(({ name, size }) => ({ name, size })) });
  };
  model.on("msg:custom", async ({ file, offset }) => {
    const wanted = files[file];
    stop.hidden = !wanted;
    status.textContent = wanted ? `${wanted.name}: ${Math.round((100 * offset) / wanted.size)}%` : INVITATION;
    if (!wanted) return;
    const piece = wanted.slice(offset, offset + PIECE_BYTES);
    model.send({}, undefined, await piece.arrayBuffer().then((bytes) => [bytes], () => []));
  });
}

export default { render };
