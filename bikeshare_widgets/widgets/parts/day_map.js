// A map with a clock. It holds the whole day, so a step needs nothing from the kernel.
import { button, make, onChange, press } from "./dom.js";
import { stationMap } from "./station_map.js";

const HOURS = 24, PLAY_MS = 500;

const clockText = (hour) => [hour, hour + 1].map((end) => `${String(end).padStart(2, "0")}:00`).join("–");

function render({ model, el }) {
  el.classList.add("bw-day");
  const map = stationMap(model, el, () => model.get("figures").frames[HOURS * model.get("day") + model.get("hour")]);
  const controls = el.insertBefore(make("div", null, { className: "bw-clockwork" }), map.legend);
  const play = button(controls, "Play", togglePlay, { className: "jupyter-button mod-primary" });
  const clock = make("b", controls, { className: "bw-clock" });
  const slider = make("input", controls, { type: "range", max: HOURS - 1, ariaLabel: "Time of day" });
  slider.oninput = () => map.change({ hour: +slider.value });
  const days = ["Weekday", "Weekend"].map((name, day) => button(controls, name, () => map.change({ day })));
  let playing;

  function togglePlay() {
    const step = () => (el.clientWidth ? map.change({ hour: (model.get("hour") + 1) % HOURS }) : togglePlay());
    playing = playing ? clearInterval(playing) : setInterval(step, PLAY_MS);
    play.textContent = playing ? "Pause" : "Play";
  }

  function draw() {
    slider.value = model.get("hour");
    clock.textContent = slider.ariaValueText = clockText(model.get("hour"));
    days.forEach((day, kind) => {
      press(day, kind === model.get("day"));
      day.disabled = !model.get("city").days?.includes(kind);
    });
    map.draw();
  }

  onChange(model, ["day", "hour", "city"], draw);
  draw();
  return () => {
    clearInterval(playing);
    map.close();
  };
}

export default { render };
