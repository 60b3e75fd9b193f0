// Fills each of the page's empty elements from the entry of the same rank in its data.

const BUILDERS = {
  plot: buildPlot,
  picker: buildPicker,
  harness: buildHarness,
  drawing: buildDrawing
};
const entries = JSON.parse(document.getElementById("data").textContent);

document.querySelectorAll(".scripted").forEach((parent, rank) => {
  BUILDERS[entries[rank].type](parent, entries[rank]);
});
Figure.start();
