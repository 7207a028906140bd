// Shows the round under the slider. page/player.py describes a frame.
(() => {
  "use strict";
  const WHOLE_MISSION_MS = 12000;
  const LONGEST_ROUND_MS = 700;

  const byId = (id) => document.getElementById(id);
  const frames = JSON.parse(byId("frames").textContent);
  const slider = byId("slider");
  const button = byId("play");
  let timer = null;

  function shape(tag, attributes) {
    const element = document.createElementNS(byId("marks").namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    return element;
  }

  function sensorMark({ at: [cx, cy], faulty }) {
    return shape("circle", { cx, cy, r: 9, class: faulty ? "faulty" : "" });
  }

  function waitMarks({ at: [cx, cy], text }) {
    const isLeft = cx < 300;
    const place = { x: cx + (isLeft ? 14 : -14), y: Math.max(cy - 14, 24) };
    const label = shape("text", { ...place, "text-anchor": isLeft ? "start" : "end" });
    label.textContent = text;
    return [shape("circle", { cx, cy, r: 8 }), label];
  }

  function sensorLine({ text, faulty }) {
    const className = faulty ? "faulty" : "";
    return Object.assign(document.createElement("li"), { textContent: text, className });
  }

  function show() {
    const frame = frames[slider.valueAsNumber];
    byId("caption").textContent = frame.caption;
    byId("caption").classList.toggle("doubted", frame.warnings.length > 0);
    byId("warnings-so-far").textContent = frame.warnings.map((each) => `Warning: ${each}.`).join(" ");
    byId("learned-so-far").textContent = frame.learned && `Learned so far: ${frame.learned}.`;
    slider.setAttribute("aria-valuetext", `Round ${frame.round}`);
    for (const image of document.querySelectorAll("[data-layer]")) {
      image.setAttribute("href", frame.maps[image.dataset.layer]);
    }
    for (const name of ["driven", "robot", "tracks"]) {
      byId(name).setAttribute("d", frame[name]);
    }
    byId("planned").setAttribute("d", frame.route);
    byId("halo").setAttribute("d", frame.driven + frame.route);
    byId("dot-edges").setAttribute("d", frame.dots.map((each) => each.d).join(""));
    for (const name of ["rivals", "dots"]) {
      byId(name).replaceChildren(...frame[name].map((each) => shape("path", each)));
    }
    byId("waits").replaceChildren(...frame.waits.flatMap(waitMarks));
    byId("sensors").replaceChildren(...frame.sensors.filter((each) => each.at).map(sensorMark));
    byId("readings").replaceChildren(...frame.sensors.map(sensorLine));
    for (const chart of document.querySelectorAll(".chart")) {
      const across = Number(chart.dataset.left) + frame.progress * chart.dataset.step;
      chart.querySelector(".cursor").style.left = `calc(${100 * across}% - 1px)`;
    }
  }

  const isAtEnd = () => slider.value === slider.max;

  function pause() {
    clearInterval(timer);
    timer = null;
    button.textContent = "Play";
  }

  function play() {
    if (isAtEnd()) slider.value = 0;
    show();
    button.textContent = "Pause";
    timer = setInterval(() => {
      slider.stepUp();
      show();
      if (isAtEnd()) pause();
    }, Math.min(WHOLE_MISSION_MS / frames.length, LONGEST_ROUND_MS));
  }

  button.addEventListener("click", () => (timer === null ? play() : pause()));
  slider.addEventListener("input", () => {
    pause();
    show();
  });
  show();
})();
