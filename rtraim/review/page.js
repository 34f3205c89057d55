// Draws the page's figures, zooms those over time together, and singles out a satellite.
"use strict";
(async () => {
  const figures = JSON.parse(document.getElementById("figures").textContent);
  const config = {
    responsive: true,
    displaylogo: false,
    doubleClick: "reset",
    modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
  };
  const charts = [];
  const overTime = [];
  let following = false;

  // Given a number, plotly would show the reader's local time.
  const utc = (ms) => (ms === null ? null : new Date(ms).toISOString().slice(0, -1));

  async function follow(leader) {
    if (following) return;
    following = true;
    const range = leader.layout.xaxis.range;
    const behind = overTime.filter((chart) => String(chart.layout.xaxis.range) !== String(range));
    await Promise.all(behind.map((chart) => Plotly.relayout(chart, { "xaxis.range": [...range] })));
    following = false;
  }

  function singleOut(name) {
    for (const chart of charts.filter((chart) => chart.data.some((trace) => trace.meta))) {
      Plotly.restyle(chart, { visible: chart.data.map((trace) => !name || trace.meta === name) });
    }
  }

  for (const [id, { data, layout }] of Object.entries(figures)) {
    if (layout.xaxis?.type === "date") {
      layout.xaxis.range = layout.xaxis.range.map(utc);
      for (const trace of data) trace.x = trace.x.map(utc);
    }
    const chart = await Plotly.newPlot(id, data, layout, config);
    charts.push(chart);
    if (layout.meta === "over time") {
      overTime.push(chart);
      chart.on("plotly_relayout", () => follow(chart));
    }
    await new Promise((resume) => setTimeout(resume)); // the answer can be read while the rest is drawn
  }
  document.getElementById("satellite")?.addEventListener("change", (event) => singleOut(event.target.value));
  document.body.dataset.drawn = charts.length;
})();
