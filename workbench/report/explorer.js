// Deviations from a model, drawn by plotly. It reads tags and templates in any text, so it is given numbers and our
// own axis names only. Names, notes and reasons reach the page as text nodes.
"use strict";
{
  const byId = id => document.getElementById(id);
  const { quantities, studies, points, models } = JSON.parse(byId("explorer-data").textContent);
  const form = byId("controls").elements, plot = byId("plot");
  const ALL = "", BRINES = "any", GREY = "#999999";
  const AXES = {
    t: { name: "Temperature", title: "Temperature (°C)" },
    P: { name: "Pressure", title: "Total pressure (MPa)" },
    I: { name: "Salinity", title: "Ionic strength (mol/kg of water)" },
  };
  const REACHES = [2, 5, 10, 15, 20, 30, 50, 100];
  const everyPoint = points.study.map((_, point) => point);
  const audits = new Map([...document.querySelectorAll("[data-study]")].map(fold => [fold.dataset.study, fold.id]));
  let drawn = [], unanswered = 0;

  const text = (column, point) => column.texts[column.codes[point]];
  const model = () => models[form.model.value];
  const counted = (count, one, many = `${one}s`) => `${count} ${count === 1 ? one : many}`;
  const isTrusted = point => points.weight[point] > 0 && text(model().status, point) === "ok";
  const saltName = salt => ({ none: "Pure water", mixed: "Mixed salts" })[salt] ?? salt.replace(/\d/g, n => "₀₁₂₃₄₅₆₇₈₉"[n]);

  function element(tag, ...children) {
    const made = document.createElement(tag);
    made.append(...children);
    return made;
  }

  // Keeps the present choice if it is still among the [value, label] pairs.
  function offer(select, choices) {
    const before = select.value;
    select.replaceChildren(...choices.map(([value, label]) => new Option(label, value)));
    if (choices.some(([value]) => String(value) === before)) select.value = before;
  }

  // Each list offers what the choices before it leave. Returns the points that all of them leave.
  function chosenPoints() {
    let chosen = everyPoint.filter(point => text(points.quantity, point) === form.quantity.value);
    offer(form.model, models.flatMap((own, n) => own.quantities.includes(form.quantity.value) ? [[n, own.label]] : []));

    const salts = [...new Set(chosen.map(point => text(points.salt, point)))].filter(salt => salt !== "none").sort();
    offer(form.salt, [[ALL, "All"], ["none", saltName("none")], [BRINES, "All brines"], ...salts.map(salt => [salt, saltName(salt)])]);
    offer(form.against, Object.entries(AXES).filter(([key]) => key !== "I" || salts.length).map(([key, axis]) => [key, axis.name]));
    form.salt.parentNode.hidden = !salts.length;
    const salt = salts.length ? form.salt.value : ALL;
    if (salt === BRINES) chosen = chosen.filter(point => text(points.salt, point) !== "none");
    else if (salt !== ALL) chosen = chosen.filter(point => text(points.salt, point) === salt);

    const held = [...new Set(chosen.map(point => points.study[point]))].sort((a, b) => a - b);
    offer(form.study, [[ALL, "All studies"], ...held.map(study => [study, studies[study].name])]);
    if (form.study.value !== ALL) chosen = chosen.filter(point => points.study[point] === Number(form.study.value));
    return form.rejected.checked ? chosen : chosen.filter(point => points.weight[point] > 0);
  }

  function trace(name, own) {
    const study = point => studies[points.study[point]];
    const isInside = point => text(model().status, point) === "ok";
    return {
      name,
      type: "scatter",  // SVG, which needs no graphics card
      mode: "markers",
      hoverinfo: "none",
      customdata: own,
      x: own.map(point => points[form.against.value][point]),
      y: own.map(point => model().deviation[point]),
      marker: {
        size: form.study.value === ALL ? 6.5 : 9,
        opacity: 0.85,
        color: name === "rejected" ? GREY : own.map(point => study(point).colour),
        symbol: own.map(point => study(point).symbol + (isInside(point) ? "" : "-open")),
      },
    };
  }

  function sizeAt(own, fraction) {
    const sizes = own.map(point => Math.abs(model().deviation[point])).sort((a, b) => a - b);
    return sizes[Math.ceil(fraction * sizes.length) - 1] ?? 0;
  }

  // A few wild points would flatten the rest, so the scale is for the accepted ones, and the tally counts the others.
  function deviationScale() {
    if (form.whole.checked) return { autorange: true, rangemode: "tozero" };
    const trusted = drawn.filter(isTrusted);
    const size = form.study.value === ALL ? sizeAt(trusted.length ? trusted : drawn, 0.98) : sizeAt(drawn, 1);
    const reach = REACHES.find(step => step > 1.05 * size) ?? 1.1 * size;
    return { range: [-reach, reach] };
  }

  function layout() {
    const values = drawn.map(point => points[form.against.value][point]);
    const isWide = form.against.value === "P" && Math.max(...values) > 30 * Math.min(...values);
    const axis = { showline: true, mirror: true, linecolor: "#777", gridcolor: "#eee", automargin: true };
    const scale = isWide ? { type: "log", dtick: 1 } : { type: "linear" };
    return {
      xaxis: { ...axis, ...scale, zeroline: false, title: { text: AXES[form.against.value].title } },
      yaxis: { ...axis, ...deviationScale(), zerolinecolor: "#000", title: { text: "Measured − model (%)" } },
      margin: { l: 45, r: 5, t: 28, b: 45 },
      font: { family: "system-ui, sans-serif", size: 13 },
      showlegend: false,
      hovermode: "closest",
      dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",  // a finger must still scroll the page
    };
  }

  function tally() {
    const [low, high] = plot.layout.yaxis.range, trusted = drawn.filter(isTrusted);
    const hidden = drawn.filter(point => model().deviation[point] < low || model().deviation[point] > high).length;
    const sources = new Set(drawn.map(point => points.study[point])).size;
    byId("tally").textContent = [
      `${counted(drawn.length, "point")} of ${counted(sources, "study", "studies")}${hidden ? `, ${hidden} off the scale` : ""}.`,
      unanswered ? `This model has no answer for ${counted(unanswered, "other point")}.` : "",
      trusted.length > 1 ? `Half of the accepted points in its range lie within ${sizeAt(trusted, 0.5).toFixed(1)}\u00a0%; it may have been fitted to them.` : "",
      `Parameters: ${model().source}.`,
    ].filter(Boolean).join(" ");
  }

  function aboutStudy(number) {
    const study = studies[number], parts = [element("h3", study.name), element("p", study.citation)];
    if (!audits.has(study.id)) return parts;
    return [...parts, element("p", Object.assign(element("a", "Its audit"), { href: `#${audits.get(study.id)}` }))];
  }

  function describe(point) {
    const deviation = model().deviation[point], status = text(model().status, point), salt = text(points.salt, point);
    const facts = {
      State: `${points.t[point]} °C, ${points.P[point]} MPa`,
      Brine: salt === "none" ? "" : `${saltName(salt)}, ionic strength ${points.I[point]} mol/kg`,
      Measured: `mole fraction ${points.value[point]}`,
      Deviation: `${deviation < 0 ? "−" : "+"}${Math.abs(deviation).toFixed(2)} %${status === "ok" ? "" : ` (${status})`}`,
      Weight: points.weight[point] > 0 ? String(points.weight[point]) : "0 (rejected)",
      Reason: text(points.reason, point),
      Note: text(points.note, point),
    };
    const rows = Object.entries(facts).filter(([, fact]) => fact).flatMap(([name, fact]) => [element("dt", name), element("dd", fact)]);
    const [name, citation, ...link] = aboutStudy(points.study[point]);
    byId("card").replaceChildren(name, citation, element("dl", ...rows), ...link);
  }

  function draw() {
    const chosen = chosenPoints(), isIsolated = form.study.value !== ALL;
    drawn = chosen.filter(point => model().deviation[point] !== null);
    unanswered = chosen.length - drawn.length;
    byId("back").hidden = !isIsolated;
    byId("ring").hidden = true;
    byId("card").replaceChildren(...isIsolated ? aboutStudy(form.study.value) : [element("p", "No point chosen yet.")]);
    const traces = [
      trace("rejected", drawn.filter(point => !(points.weight[point] > 0))),
      trace("accepted", drawn.filter(point => points.weight[point] > 0)),
    ];
    const buttons = [["zoomIn2d", "zoomOut2d", "resetScale2d"]];  // named, since plotly's own include one that uploads
    return Plotly.react(plot, traces, layout(), { responsive: true, displaylogo: false, modeBarButtons: buttons }).then(tally);
  }

  function isolate(study) {
    form.study.value = study;
    return draw();
  }

  function hover({ points: [{ customdata, bbox }] }) {
    describe(customdata);
    Object.assign(byId("ring").style, { left: `${(bbox.x0 + bbox.x1) / 2}px`, top: `${(bbox.y0 + bbox.y1) / 2}px` });
    byId("ring").hidden = false;
  }

  offer(form.quantity, Object.entries(quantities).filter(([key]) => points.quantity.texts.includes(key)));
  byId("controls").addEventListener("change", draw);
  byId("back").addEventListener("click", () => isolate(ALL));
  addEventListener("keydown", event => event.key === "Escape" && form.study.value !== ALL && isolate(ALL));
  draw().then(() => {
    plot.on("plotly_hover", hover);
    plot.on("plotly_unhover", () => { byId("ring").hidden = true; });
    plot.on("plotly_relayout", tally);
    plot.on("plotly_click", async ({ points: [{ customdata }] }) => {
      if (form.study.value === ALL) await isolate(points.study[customdata]);
      describe(customdata);
    });
  });
}
