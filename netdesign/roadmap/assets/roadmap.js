"use strict";
// The page holds the map of every year. This shows one at a time.
const buttons = [...document.querySelectorAll("#steps [data-year]")];
const play = document.getElementById("play");
const PAUSE = 1500; // milliseconds for each year
let shown = 0;
let timer = null;

function show(year) {
  shown = Math.min(Math.max(year, 0), buttons.length - 1);
  buttons.forEach((button, own) => button.setAttribute("aria-pressed", own === shown));
  for (const part of document.querySelectorAll(".yearly")) {
    part.toggleAttribute("hidden", Number(part.dataset.year) !== shown);
  }
}

function stop() {
  clearInterval(timer);
  timer = null;
  play.textContent = "Play";
}

function step() {
  show(shown + 1);
  if (shown === buttons.length - 1) stop();
}

play.addEventListener("click", () => {
  if (timer) return stop();
  show(0);
  play.textContent = "Stop";
  timer = setInterval(step, PAUSE);
});

for (const button of buttons) {
  button.addEventListener("click", () => {
    stop();
    show(Number(button.dataset.year));
  });
}

document.getElementById("steps").addEventListener("keydown", (event) => {
  const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (!by) return;
  stop();
  show(shown + by);
  buttons[shown].focus();
});

show(1);
