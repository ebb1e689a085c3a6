// Draws each interactive figure from the JSON that follows it. An animation waits for Play.
for (const plot of document.querySelectorAll(".qlib-plot")) {
  let drawn = false;
  // A figure in a folded solution has no width yet, so draw when it first gets one.
  new ResizeObserver(() => {
    if (!plot.clientWidth) return;
    if (drawn) {
      Plotly.Plots.resize(plot);
      return;
    }
    drawn = true;
    const { data, layout = {}, frames, config } = JSON.parse(plot.nextElementSibling.textContent);
    delete layout.width;
    Plotly.newPlot(plot, {
      data,
      layout: { ...layout, autosize: true },
      frames,
      config: {
        ...config,
        responsive: false,
        displaylogo: false,
        showSendToCloud: false,
        typesetMath: false,
      },
    }).then(() => plot.classList.add("qlib-drawn"));
  }).observe(plot);
}

// Pausing an animation makes Plotly reject its promise, with no reason. That is not a fault.
window.addEventListener("unhandledrejection", (event) => {
  if (event.reason === undefined) event.preventDefault();
});
