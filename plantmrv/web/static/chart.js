// A channel's chart. Each zoom asks the service for the detail that fits it.
"use strict";

(() => {
  const chart = document.getElementById("chart");
  const caption = document.getElementById("caption");
  const zoomOut = document.getElementById("zoom-out");
  const colour = (name) => getComputedStyle(chart).getPropertyValue(name).trim();
  const ranges = [[`${chart.dataset.from} 00:00:00`, `${chart.dataset.to} 00:00:00`]];
  const DATES = { month: "%B %Y", day: "%a %Y-%m-%d", hour: "%Y-%m-%d %H:%M" };
  let asked = 0;

  // plotly reads a subset of HTML in labels, and these come from users.
  const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
  const wrapped = (text) => text.match(/.{1,60}(\s|$)|\S+/g).map(plain).join("<br>");

  // Times are the plant's wall clock. Reading them as UTC keeps the browser's own zone out of it.
  function instant(text) {
    const [day, time = "00:00"] = text.split(" ");
    return Date.parse(`${day}T${time.includes(":") ? time : `${time}:00`}Z`);
  }
  const wall = (milliseconds) => new Date(milliseconds).toISOString().slice(0, 23).replace("T", " ");

  function traces(data) {
    const values = {
      x: data.times,
      y: data.values,
      hovertemplate: `%{x|${DATES[data.step] ?? "%Y-%m-%d %H:%M:%S"}}<br>%{y:,.8~r} ${plain(data.unit)}<extra></extra>`,
      marker: { color: colour("--fill"), size: data.step === "load" ? 9 : 5 },
    };
    if (data.widths && data.kind !== "level") {
      Object.assign(values, { type: "bar", offset: 0, width: data.widths.map((width) => width * 0.88) });
    } else {
      const mode = data.step === "load" ? "markers" : data.times.length > 400 ? "lines" : "lines+markers";
      Object.assign(values, { type: "scatter", mode, line: { color: colour("--fill"), width: 1.6 } });
    }
    const flags = {
      type: "scatter",
      mode: "markers",
      yaxis: "y2",
      cliponaxis: false,
      x: data.flags.map((flag) => flag.time),
      y: data.flags.map(() => 1),
      text: data.flags.map((flag) => wrapped(flag.text)),
      hovertemplate: "%{text}<extra></extra>",
      marker: {
        symbol: "triangle-down",
        size: 12,
        color: data.flags.map((flag) => colour(flag.severity === "blocking" ? "--bad-fill" : "--warn-fill")),
      },
    };
    return [values, flags];
  }

  function layout(data, range) {
    const axis = { gridcolor: colour("--line"), zerolinecolor: colour("--line"), automargin: true };
    const gap = { type: "rect", yref: "paper", y0: 0, y1: 1, opacity: 0.25, fillcolor: colour("--bad-fill") };
    return {
      margin: { l: 40, r: 10, t: 14, b: 30 },
      font: { family: getComputedStyle(chart).fontFamily, color: colour("--quiet") },
      paper_bgcolor: "transparent",
      plot_bgcolor: "transparent",
      showlegend: false,
      hovermode: "closest",
      xaxis: { ...axis, type: "date", range: [...range], showgrid: false, ticks: "outside", tickcolor: colour("--line") },
      yaxis: {
        ...axis,
        fixedrange: true,
        title: { text: plain(data.unit) },
        tickformat: ",.10~r",
        rangemode: data.step === "load" ? "tozero" : "normal",
      },
      yaxis2: { overlaying: "y", range: [0, 1], fixedrange: true, visible: false },
      shapes: data.gaps.map(([x0, x1]) => ({ ...gap, x0, x1, line: { width: 1, color: colour("--bad-fill") } })),
    };
  }

  async function draw() {
    const range = ranges.at(-1);
    const mine = ++asked;
    zoomOut.hidden = ranges.length === 1;
    try {
      const answer = await fetch(`${chart.dataset.source}?${new URLSearchParams({ from: range[0], to: range[1] })}`);
      if (!answer.ok) throw new Error(`status ${answer.status}`);
      const data = await answer.json();
      if (mine !== asked) return;
      const isFirst = !chart.dataset.step;
      const settings = { displayModeBar: false, responsive: true, doubleClick: false, showTips: false };
      await Plotly.react(chart, traces(data), layout(data, range), settings);
      chart.dataset.step = data.step;
      caption.textContent = data.caption;
      if (isFirst) listen();
    } catch (error) {
      caption.textContent = `The chart could not be loaded (${error.message}).`;
    }
  }

  function zoom(start, end) {
    ranges.push([wall(start), wall(Math.max(end, start + 1000))]);
    draw();
  }

  function listen() {
    chart.on("plotly_relayout", (change) => {
      const range = change["xaxis.range"] ?? [change["xaxis.range[0]"], change["xaxis.range[1]"]];
      if (range[0]) zoom(...range.map(instant));
    });
    chart.on("plotly_click", ({ points: [point] }) => {
      const start = instant(point.data.x[point.pointIndex]);
      if (point.data.type === "bar") zoom(start, start + point.data.width[point.pointIndex] / 0.88);
    });
  }

  zoomOut.addEventListener("click", () => {
    ranges.pop();
    draw();
  });
  if ("follows" in chart.dataset) {
    const isInUse = () => document.hidden || chart.matches(":hover");
    setInterval(() => isInUse() || draw(), 10000);
  }
  draw();
})();
