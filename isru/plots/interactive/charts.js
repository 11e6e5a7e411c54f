// Draws each chart that has not been drawn. The buttons are for a finger, which cannot
// move a slider by one step.
for (const source of document.querySelectorAll(".isru-chart > script")) {
  const chart = source.parentElement;
  const spec = JSON.parse(source.textContent);
  source.remove();
  vegaEmbed(chart, spec, { actions: false, renderer: "svg" }).then(() => {
    const slider = chart.querySelector("input[type=range]");
    const buttons = slider ? [["‹", "Previous step", -1], ["›", "Next step", 1]] : [];
    for (const [textContent, ariaLabel, steps] of buttons) {
      const onclick = () => {
        slider.stepUp(steps);
        slider.dispatchEvent(new Event("input"));
      };
      const button = document.createElement("button");
      Object.assign(button, { type: "button", textContent, ariaLabel, onclick });
      slider.closest(".vega-bind").append(button);
    }
    chart.classList.add("drawn");
  });
}
