"use strict";
// Moves the clocks with the slider. Coordinates run from -1 to 1, with the value upwards.
const clock = JSON.parse(document.getElementById("clock-data").textContent);
const slider = document.getElementById("clock-slider");

function draw(dial, cycle, at) {
  const [x, y] = cycle.centre[at];
  const trail = cycle.centre.slice(Math.max(at - cycle.trail, 0), at + 1);
  dial.querySelector(".trail").setAttribute("points", trail.join(" "));
  dial.querySelector(".now").setAttribute("cx", x);
  dial.querySelector(".now").setAttribute("cy", y);
  dial.querySelectorAll(".ellipse").forEach((ellipse, i) => {
    const matrix = cycle.shape[at].map((entry) => entry * cycle.radii[at][i]);
    ellipse.setAttribute("transform", `matrix(${matrix} ${x} ${y})`);
  });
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
