const PIECE_BYTES = 2 ** 21;

function render({ model, el }) {
  el.classList.add("bw-upload");
  const label = el.appendChild(document.createElement("label"));
  const [title, status, input] = ["b", "span", "input"].map((tag) =>
    label.appendChild(document.createElement(tag)),
  );
  const invitation = "Drop here, or click";
  title.textContent = input.ariaLabel = model.get("label");
  status.textContent = invitation;
  // The input covers the whole zone unseen, so the browser itself handles drops and the keyboard.
  Object.assign(input, { type: "file", multiple: model.get("multiple") });

  const clear = el.appendChild(document.createElement("button"));
  Object.assign(clear, { textContent: "×", ariaLabel: "Remove these files", hidden: true });

  let files = [];
  clear.onclick = () => {
    files = [];
    model.send({ clear: true });
  };
  input.onchange = () => {
    input.focus(); // A drop leaves the cursor where it was, and a field counts once it is left.
    files = [...input.files];
    input.value = ""; // So that the same file can be chosen again.
    if (files.length) model.send({ files: files.map(({ name, size }) => ({ name, size })) });
  };
  model.on("msg:custom", async ({ file, offset, kept }) => {
    if (kept) {
      files = [];
      status.textContent = kept.join(", ") || invitation;
      clear.hidden = !kept.length || !model.get("multiple");
    } else if (files[file]) {
      clear.hidden = false; // It now cancels the upload.
      status.textContent = `${files[file].name}: ${Math.round((100 * offset) / files[file].size)}%`;
      const piece = files[file].slice(offset, offset + PIECE_BYTES);
      model.send({}, undefined, await piece.arrayBuffer().then((bytes) => [bytes], () => []));
    }
  });
}

export default { render };
