// Shows the round under the slider. report/player.py describes a frame.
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

  function sensorLine({ text, faulty }) {
    const className = faulty ? "faulty" : "";
    return Object.assign(document.createElement("li"), { textContent: text, className });
  }

  function show() {
    const frame = frames[slider.valueAsNumber];
    byId("caption").textContent = frame.caption + (frame.doubted ? "  ·  model in doubt" : "");
    byId("caption").classList.toggle("doubted", frame.doubted);
    slider.setAttribute("aria-valuetext", `Round ${frame.round}`);
    for (const image of document.querySelectorAll("[data-layer]")) {
      image.setAttribute("href", frame.maps[image.dataset.layer]);
    }
    for (const name of ["driven", "robot", "trails", "visited"]) {
      byId(name).setAttribute("d", frame[name]);
    }
    byId("planned").setAttribute("d", frame.route);
    byId("halo").setAttribute("d", frame.driven + frame.route);
    byId("rivals").replaceChildren(
      ...frame.rivals.map((rival) => shape("path", { d: rival.path, opacity: rival.strength })),
    );
    byId("sensors").replaceChildren(...frame.sensors.filter((each) => each.at).map(sensorMark));
    byId("readings").replaceChildren(...frame.sensors.map(sensorLine));
    for (const chart of document.querySelectorAll(".chart")) {
      const across = Number(chart.dataset.left) + frame.round * chart.dataset.step;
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
