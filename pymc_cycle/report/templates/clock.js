"use strict";
// Moves the clocks with the slider. Coordinates run from -1 to 1, with the value upwards.
const clock = JSON.parse(document.getElementById("clock-data").textContent);
const slider = document.getElementById("clock-slider");

function draw(dial, cycle, at) {
  const reach = cycle.reach[at];
  const framed = (entries) => entries.map((entry, i) => entry / reach[i % 2]);
  const trail = cycle.centre.slice(cycle.first[at], at + 1).map(framed);
  const [x, y] = trail[trail.length - 1];
  dial.querySelector(".trail").setAttribute("points", trail.join(" "));
  dial.querySelector(".now").setAttribute("cx", x);
  dial.querySelector(".now").setAttribute("cy", y);
  dial.querySelectorAll(".ellipse").forEach((ellipse, i) => {
    const matrix = framed(cycle.shape[at]).map((entry) => entry * cycle.radii[at][i]);
    ellipse.setAttribute("transform", `matrix(${matrix} ${x} ${y})`);
  });
  dial.querySelectorAll(".tick").forEach((tick) => {
    const value = Number((tick.dataset.place * reach[tick.dataset.axis]).toPrecision(3));
    tick.textContent = String(value).replace(/^-/, "−");
  });
  const since = dial.querySelector(".since");
  since.textContent = trail.length > 1 ? clock.dates[cycle.first[at]] : "";
  since.setAttribute("x", 100 * trail[0][0]);
  since.setAttribute("y", -100 * trail[0][1] - 3);
  clock.phases.forEach((phase, i) => {
    dial.querySelector(`[data-phase="${phase}"]`).textContent = cycle.phases[at][i];
  });
}

function show() {
  const at = slider.valueAsNumber;
  document.getElementById("clock-date").textContent = clock.dates[at];
  slider.setAttribute("aria-valuetext", clock.dates[at]);
  document.querySelectorAll(".dial").forEach((dial, j) => draw(dial, clock.cycles[j], at));
}

slider.addEventListener("input", show);
show();
