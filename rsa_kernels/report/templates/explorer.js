// Sliders and a plot for each study. Users' text reaches the page only as textContent, or escaped for Plotly.
"use strict";
(() => {
  const NONE = "(none)";
  const escaped = (text) => String(text).replace(/[&<>%]/g, (character) => `&#${character.charCodeAt(0)};`);
  const shown = (value) => (typeof value === "number" ? String(Number(value.toPrecision(3))) : value);
  const withUnit = (name, unit) => (unit ? `${name} [${unit}]` : name);
  const isNumeric = (dim) => typeof dim.labels[0] === "number";
  const element = (tag, properties, ...children) => {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  };

  function decoded(variable) {
    variable.array ??= new Float32Array(Uint8Array.from(atob(variable.values), (c) => c.charCodeAt(0)).buffer);
    return variable.array;
  }

  function valueAt(variable, place) {
    const value = decoded(variable)[variable.dims.reduce((at, dim) => at * dim.labels.length + place[dim.name], 0)];
    return Number.isNaN(value) ? null : value;
  }

  // Positions in ascending order, since a grid keeps its values in the order given.
  function ascending(dim) {
    const positions = dim.labels.map((_, index) => index);
    return isNumeric(dim) ? positions.sort((a, b) => dim.labels[a] - dim.labels[b]) : positions;
  }

  function axisLayout(dim) {
    const title = { text: escaped(withUnit(dim.title, dim.unit)) };
    if (!isNumeric(dim)) return { title, type: "category", automargin: true };
    const sorted = ascending(dim).map((index) => dim.labels[index]);
    const [low, middle, high] = [sorted[0], sorted[sorted.length >> 1], sorted.at(-1)];
    return { title, automargin: true, type: low > 0 && high > 15 * low && middle < 0.25 * high ? "log" : "linear" };
  }

  function draw(plot, variable, x, y, place) {
    const ticks = (dim) => ascending(dim).map((i) => (isNumeric(dim) ? dim.labels[i] : escaped(dim.labels[i])));
    const row = (fixed) => ascending(x).map((i) => valueAt(variable, { ...fixed, [x.name]: i }));
    const title = escaped(withUnit(variable.name, variable.unit));
    const layout = { margin: { t: 30, r: 20 }, xaxis: axisLayout(x), hovermode: "closest" };
    const trace = { x: ticks(x) };
    if (y) {
      const { error } = variable;
      Object.assign(trace, {
        type: "heatmap",
        y: ticks(y),
        z: ascending(y).map((j) => row({ ...place, [y.name]: j })),
        colorscale: error ? [[0, "#b2182b"], [0.5, "#f7f7f7"], [1, "#2166ac"]] : "Viridis",
        colorbar: { title: { text: title, side: "right" } },
        hovertemplate: `${escaped(x.title)} %{x}<br>${escaped(y.title)} %{y}<br>${title} %{z:,.3~r}<extra></extra>`,
        hoverongaps: false,
      }, error ? { zmid: 0 } : {});
      Object.assign(layout, { yaxis: axisLayout(y), plot_bgcolor: "#bbb" });
      layout.xaxis.showgrid = layout.yaxis.showgrid = false;
    } else {
      Object.assign(trace, {
        type: "scatter",
        mode: isNumeric(x) ? "lines+markers" : "markers",
        y: row(place),
        line: { color: "#0072B2" },
        hovertemplate: `${escaped(x.title)} %{x}<br>${title} %{y:,.3~r}<extra></extra>`,
      });
      layout.yaxis = { title: { text: title }, automargin: true, exponentformat: "power" };
    }
    Plotly.react(plot, [trace], layout, { displayModeBar: false, responsive: true });
  }

  function explore(root) {
    const variables = JSON.parse(root.querySelector("script").textContent);
    const [controls, plot, readout] = [".controls", ".plot", ".readout"].map((name) => root.querySelector(name));
    const state = { variable: variables[0].name, x: null, y: null, held: new Map() };

    function choice(label, name, options, value, change) {
      const select = element("select", { name }, ...options.map((text) => element("option", { value: text }, text)));
      select.value = value;
      select.onchange = () => change(select.value);
      controls.append(element("label", {}, label, select));
    }

    function slider(dim, place, update) {
      const order = ascending(dim);
      const output = element("output", {});
      const input = element("input", { type: "range", name: dim.name, min: 0, max: order.length - 1 });
      const show = () => (output.textContent = `${shown(dim.labels[place[dim.name]])} ${dim.unit}`.trim());
      input.value = order.indexOf(place[dim.name]);
      input.oninput = () => (update(dim, order[input.value]), show());
      const thinned = order.length < dim.length ? ` (${order.length} of ${dim.length})` : "";
      controls.append(element("label", {}, dim.title + thinned, output, input));
      show();
    }

    function build() {
      const variable = variables.find((own) => own.name === state.variable);
      const free = variable.dims.filter((dim) => dim.labels.length > 1);
      const ranked = [...free].sort((a, b) => b.grid - a.grid || isNumeric(b) - isNumeric(a) || b.length - a.length);
      const x = free.find((dim) => dim.name === state.x) ?? ranked[0];
      const others = ranked.filter((dim) => dim !== x);
      const usual = others.find((dim) => dim.grid && isNumeric(dim));
      const y = state.y === NONE ? undefined : (others.find((dim) => dim.name === state.y) ?? usual);
      const held = variable.dims.filter((dim) => dim !== x && dim !== y);
      const position = (dim) => (dim.labels.includes(state.held.get(dim.name)) ? dim.labels.indexOf(state.held.get(dim.name)) : dim.start);
      const place = Object.fromEntries(held.map((dim) => [dim.name, position(dim)]));

      function update(dim, position) {
        if (dim) state.held.set(dim.name, dim.labels[(place[dim.name] = position)]);
        const where = held.map((own) => `${own.title} ${shown(own.labels[place[own.name]])} ${own.unit}`.trim()).join(", ");
        const single = x ? "" : `: ${shown(valueAt(variable, place) ?? "no value")}`;
        readout.textContent = `${withUnit(variable.title, variable.unit)}${where && " at "}${where}${single}`;
        plot.hidden = !x;
        if (x) draw(plot, variable, x, y, place);
      }

      const rebuild = (key) => (value) => ((state[key] = value), build());
      const names = (dims) => dims.map((dim) => dim.name);
      controls.replaceChildren();
      choice("variable", "variable", names(variables), state.variable, rebuild("variable"));
      if (x) choice("horizontal axis", "horizontal", names(free), x.name, rebuild("x"));
      if (others.length) choice("vertical axis", "vertical", [NONE, ...names(others)], y?.name ?? NONE, rebuild("y"));
      for (const dim of held.filter((own) => own.labels.length > 1)) {
        if (dim.grid || isNumeric(dim)) slider(dim, place, update);
        else choice(dim.name, dim.name, dim.labels, dim.labels[place[dim.name]], (text) => update(dim, dim.labels.indexOf(text)));
      }
      update();
    }
    build();
  }

  // Plotly is most of the page, so it is kept compressed until the first explorer is opened.
  let plotly;
  async function unpack() {
    const bytes = Uint8Array.from(atob(document.getElementById("plotly").textContent), (c) => c.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    document.head.append(element("script", { textContent: await new Response(stream).text() }));
  }

  for (const root of document.querySelectorAll(".explorer")) {
    root.addEventListener("toggle", () => (plotly ??= unpack()).then(() => explore(root)), { once: true });
  }
})();
