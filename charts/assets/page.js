// This script draws a page's charts, fills in its download links, and runs its what-if form.
// It reads the JSON that page.go writes into the element "data".
"use strict";
(() => {
  const data = JSON.parse(document.getElementById("data").textContent);
  const soft = "#555d68";

  // Rounds to some significant digits. Very small and very large numbers get an exponent.
  function format(v, digits = 4) {
    const size = Math.abs(v);
    const rounded = Number(v.toPrecision(digits));
    return size !== 0 && (size < 1e-3 || size >= 1e7) ? rounded.toExponential().replace("e+", "e") : String(rounded);
  }

  // ECharts would read a string as HTML. Returning an element keeps a user's names as plain text.
  function tooltip(text) {
    const box = document.createElement("div");
    box.className = "tip";
    box.textContent = text;
    return text ? box : "";
  }

  function styleAxis(axis, narrow, isY) {
    axis.nameTextStyle = { color: soft, align: isY ? "left" : "center" };
    axis.nameLocation = isY ? (axis.inverse ? "start" : "end") : "middle";
    axis.nameGap = isY ? 14 : 28;
    axis.axisLine = { onZero: false, lineStyle: { color: soft } };
    axis.splitLine = { show: axis.type !== "category", lineStyle: { color: "#eceef1" } };
    axis.axisLabel = { color: soft, hideOverlap: true, fontSize: narrow ? 11 : 12 };
    if (axis.type === "value" && axis.min === 0 && axis.max === 1) axis.interval = 1;
    if (axis.type !== "category") {
      axis.axisLabel.formatter = (v) => format(v, 6);
    } else if (isY) {
      Object.assign(axis.axisLabel, { width: narrow ? 130 : 260, overflow: "truncate", interval: axis.data.length <= 50 ? 0 : "auto" });
    }
  }

  // Replaces a logarithmic axis by a linear axis of exponents, because ECharts rounds ticks below 1e-10 to 0.
  // It returns the function that turns a drawn coordinate back into its value.
  function drawExponents(axis, series, dimension, ticks) {
    if (axis.type !== "log") return (v) => v;
    const exponents = [axis.min, axis.max].filter((v) => v > 0).map(Math.log10);
    for (const point of series.flatMap((s) => s.data || []).map((d) => d.value || d)) {
      if (typeof point[dimension] === "number") exponents.push((point[dimension] = Math.log10(point[dimension])));
    }
    const min = Math.floor(Math.min(...exponents) + 1e-9);
    const max = Math.max(Math.ceil(Math.max(...exponents) - 1e-9), min + 1);
    const interval = Math.ceil((max - min) / ticks);
    Object.assign(axis, { type: "value", min: max - interval * Math.ceil((max - min) / interval), max, interval });
    axis.axisLabel.formatter = (v) => format(10 ** v);
    return (v) => 10 ** v;
  }

  // Widens the range of one axis, so that a metre takes the same number of pixels on both.
  function equalise(option, width, height) {
    const [x, y] = [option.xAxis[0], option.yAxis[0]];
    const perPixel = Math.max((x.max - x.min) / width, (y.max - y.min) / height);
    for (const [axis, pixels] of [[x, width], [y, height]]) {
      const middle = (axis.min + axis.max) / 2;
      Object.assign(axis, { min: middle - (perPixel * pixels) / 2, max: middle + (perPixel * pixels) / 2 });
      Object.assign(axis.axisLabel, { showMinLabel: false, showMaxLabel: false });
    }
  }

  // Returns the floor plan as an image behind the chart, with its corners converted from metres to pixels.
  function floorPlanUnder(option, width) {
    const [x, y, plan] = [option.xAxis[0], option.yAxis[0], data.floorPlan];
    const perPixel = (x.max - x.min) / width;
    const top = y.inverse ? plan.y[0] - y.min : y.max - plan.y[1];
    x.splitLine.show = y.splitLine.show = false;
    const style = { image: plan.image, opacity: 0.75, width: (plan.x[1] - plan.x[0]) / perPixel, height: (plan.y[1] - plan.y[0]) / perPixel };
    return [{ type: "image", z: -1, silent: true, x: option.grid.left + (plan.x[0] - x.min) / perPixel, y: option.grid.top + top / perPixel, style }];
  }

  // Returns the ECharts option that draws a chart at a size in pixels.
  function optionFor(chart, width, height) {
    const { xAxis, yAxis, series } = JSON.parse(JSON.stringify(chart.option));
    const narrow = width < 520;
    const option = { xAxis, yAxis, series: series || [], animation: false };
    styleAxis(xAxis[0], narrow, false);
    styleAxis(yAxis[0], narrow, true);
    const [xValue, yValue] = [drawExponents(xAxis[0], option.series, 0, narrow ? 5 : 12), drawExponents(yAxis[0], option.series, 1, 10)];
    option.grid = { left: 6, right: 20, top: yAxis[0].name ? 32 : 10, bottom: xAxis[0].name ? 26 : 6, containLabel: true };
    if (chart.equalAxes) {
      option.grid = { left: 40, right: 10, top: 32, bottom: 46 };
      equalise(option, width - 50, height - 78);
      if (chart.overFloorPlan) option.graphic = floorPlanUnder(option, width - 50);
    }
    for (const s of option.series) {
      const heat = s.type === "heatmap";
      const fits = !heat || (width - 70) / xAxis[0].data.length > 24;
      s.progressive = 0;
      s.z = s.type === "scatter" ? 4 : 2;
      s.emphasis = { disabled: true };
      s.label = { show: fits && s.type !== "line" && s.data.some((d) => d.text), position: heat ? "inside" : s.type === "bar" ? "outside" : "top", distance: 3, color: "#1b1f24", fontSize: 11, formatter: (p) => p.data.text || "" };
      s.labelLayout = { hideOverlap: !heat };
      if (heat) option.visualMap = { show: false, min: 0, max: 1, inRange: { colorAlpha: 1 }, seriesIndex: option.series.indexOf(s) };
    }
    const onlyLines = option.series.every((s) => s.type === "line") && yAxis[0].type !== "category";
    const describe = (points) => {
      const named = points.filter((p) => option.series[p.seriesIndex].name && typeof p.value[1] === "number");
      return named.length ? [`${xAxis[0].name}: ${format(xValue(named[0].value[0]))}`, ...named.map((p) => `${p.seriesName}: ${format(yValue(p.value[1]))}`)].join("\n") : "";
    };
    option.tooltip = { trigger: onlyLines ? "axis" : "item", confine: true, formatter: (p) => tooltip(onlyLines ? describe(p) : p.data.name) };
    return option;
  }

  const plots = [...document.querySelectorAll(".plot")].map((element) => ({ element, instance: echarts.init(element, null, { renderer: "svg" }) }));
  function draw(printWidth) {
    for (const plot of plots) {
      const width = printWidth || plot.element.clientWidth;
      if (width === plot.width || width === 0) continue;
      plot.width = width;
      plot.instance.resize({ width });
      plot.instance.setOption(optionFor(data.charts[plot.element.dataset.chart], width, plot.element.clientHeight), true);
    }
  }
  draw();
  addEventListener("resize", () => draw());
  addEventListener("afterprint", () => draw());
  addEventListener("beforeprint", () => {
    document.querySelectorAll("details").forEach((d) => (d.open = true));
    draw(680);
  });

  for (const link of document.querySelectorAll("a[data-file]")) {
    link.href = URL.createObjectURL(new Blob([data.files[link.dataset.file]], { type: "text/plain;charset=utf-8" }));
  }

  // Evaluates the formulas. The mean cost of an epoch is linear in the event rate, and a longer epoch only
  // adds sleep. The type whatIf in report_whatif.go describes m.
  function evaluate(m, rate, epochS) {
    const mean = (cost) => rate * cost.event + (1 - rate) * cost.quiet;
    const life = (chargeOf) =>
      Math.min(...m.nodes.map((n) => n.capacityMAh / (chargeOf(n) / epochS + m.sleepMA + n.selfDischargeMA) / 24));
    return {
      saving: 1 - mean(m.radioOnMs) / m.periodicRadioOnMs,
      "duty-event": mean(m.radioOnMs) / 1000 / epochS,
      "duty-periodic": m.periodicRadioOnMs / 1000 / epochS,
      "life-event": life((n) => mean(n.chargeMC)),
      "life-periodic": life((n) => n.periodicChargeMC),
    };
  }

  function whatIf(m) {
    const [rate, rateSlider, epoch, epochSlider, error] = ["rate", "rate-slider", "epoch", "epoch-slider", "what-if-error"].map((id) => document.getElementById(id));
    const days = (d) => (d >= 730.5 ? `${format(d / 365.25, 3)} years` : d < 2 ? `${format(24 * d, 3)} hours` : `${format(d, 3)} days`);
    function update() {
      const [f, seconds] = [rate.valueAsNumber / 100, epoch.valueAsNumber];
      error.textContent = !(f >= 0 && f <= 1) ? "Give an event rate from 0 to 100 %."
        : !(seconds >= m.shortestEpochS && seconds <= 86400) ? `Give an epoch from ${format(m.shortestEpochS)} s, which the slots need, to 86400 s.` : "";
      for (const [id, value] of Object.entries(evaluate(m, f, seconds))) {
        const output = document.getElementById(id);
        output.dataset.value = error.textContent ? "" : value;
        output.textContent = error.textContent ? "–" : id.startsWith("life") ? days(value) : `${format(100 * value, 3)} %`;
      }
    }
    function typed() {
      rateSlider.value = rate.value;
      epochSlider.value = Math.log(epoch.valueAsNumber);
      update();
    }
    Object.assign(epochSlider, { min: Math.log(m.shortestEpochS * 1.01), max: Math.log(Math.min(Math.max(3600, 10 * m.epochS), 86400)) });
    [rate.value, epoch.value] = [format(100 * m.eventRate, 6), m.epochS];
    rate.oninput = epoch.oninput = typed;
    rateSlider.oninput = () => ((rate.value = rateSlider.value), update());
    epochSlider.oninput = () => ((epoch.value = format(Math.exp(epochSlider.valueAsNumber), 3)), update());
    document.getElementById("what-if-form").onsubmit = (event) => event.preventDefault();
    typed();
  }
  if (data.whatIf) whatIf(data.whatIf);
})();
