// The explorer of relmodels. It interprets the closed forms that the panel carries as data.
(() => {
  const make = (tag, attributes = {}, ...children) => {
    const svg = ["svg", "path", "text", "circle"].includes(tag);
    const node = svg ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
    for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
    node.append(...children);
    return node;
  };
  const short = (x, digits = 6) => (Number.isFinite(x) ? String(Number(x.toPrecision(digits))) : x > 0 ? "∞" : "—");

  // Each step gives a value and a bound on its rounding error, so that lost digits are not shown.
  function evaluate(steps, values) {
    const v = [], e = [];
    for (const [kind, a, b] of steps) {
      const x = v[a], y = v[b];
      let value, error = 0;
      if (kind === "n") value = Number(a);
      else if (kind === "p") value = values[a];
      else if (kind === "+") [value, error] = [x + y, e[a] + e[b]];
      else if (kind === "*") [value, error] = [x * y, Math.abs(x) * e[b] + Math.abs(y) * e[a]];
      else if (kind === "^") [value, error] = [x ** y, Math.abs(y * x ** (y - 1)) * e[a]];
      else if (kind === "exp") [value, error] = [Math.exp(x), Math.exp(x) * e[a]];
      else [value, error] = [Math.log(x), e[a] / x];
      const underflow = (kind === "*" || kind === "^") && x && y && Math.abs(value) < 1e-300;
      const overflow = kind !== "n" && !Number.isFinite(value);
      v.push(overflow ? NaN : value);
      e.push(error + Math.abs(value) * 2e-16 + (underflow ? 1e-300 : 0));
    }
    const digits = (i) => (!e[i] || v[i] === Infinity ? 6 : Math.min(6, Math.floor(Math.log10(Math.abs(v[i]) / e[i]))));
    return { v, e, digits };
  }

  function ticks(low, high) {
    const rough = (high - low) / 5, unit = 10 ** Math.floor(Math.log10(rough));
    const step = unit * [1, 2, 5, 10].find((k) => k * unit >= rough), first = Math.ceil(low / step - 1e-9);
    return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, i) => (first + i) * step);
  }

  function start(panel) {
    const spec = JSON.parse(panel.dataset.spec), names = spec.parameters.map((p) => p.name);
    const values = spec.parameters.map((p) => p.value);
    let variant = 0;
    const model = () => spec.variants[variant];
    const fault = (point) => {
      const { v, e } = evaluate(model().steps, point);
      return model().rules.find(([, i, strict]) => !(strict ? v[i] > e[i] : v[i] >= -e[i]))?.[0];
    };

    const message = make("p", { role: "status", class: "rm-message" });
    const select = (label, options, chosen, changed) => {
      const menu = make("select", { name: label }, ...options.map((text, i) => make("option", { value: i }, text)));
      menu.value = chosen;
      menu.onchange = () => { changed(Number(menu.value)); draw(); };
      return [menu, make("label", {}, label, menu)];
    };
    const control = (label, name, set) => {
      const slider = make("input", { type: "range", "aria-label": label, "data-name": name });
      const field = make("input", { type: "number", step: "any", "aria-label": `${label}, value`, "data-name": name });
      const apply = (input) => {
        const problem = Number.isFinite(input.valueAsNumber) ? set(input.valueAsNumber) : "it must be a number";
        const typed = input.value;
        draw();
        message.textContent = problem ? `${label} cannot be ${typed || "empty"}: ${problem}.` : "";
      };
      slider.oninput = () => apply(slider);
      field.onchange = () => apply(field);
      // In JupyterLab the key Enter sends no change.
      field.onkeydown = (event) => { if (event.key === "Enter") { event.preventDefault(); apply(field); } };
      const show = (value, low, high, step) => {
        Object.assign(slider, { min: low, max: high, step }).value = field.value = value;
      };
      return { show, row: make("div", { class: "rm-control" }, make("span", {}, label), slider, field) };
    };
    const controls = spec.parameters.map((p, i) => control(p.label, p.name, (value) => {
      const problem = fault(values.map((old, j) => (j === i ? value : old)));
      if (!problem) values[i] = value;
      return problem;
    }));
    const levels = spec.variants.map((v) => v.level);
    const size = spec.variable && control(spec.variable, spec.variable, (value) => {
      if (!levels.includes(value)) return `it must be one of ${levels.join(", ")}`;
      variant = levels.indexOf(value);
    });
    const [yMenu, yLabel] = select("Plot", spec.labels, spec.y, () => {});
    const [xMenu, xLabel] = select("against", spec.parameters.map((p) => p.label), spec.x, () => {});
    const [, presetLabel] = select("Go to", ["the start", ...spec.presets.map((p) => p.label)], 0, (i) => {
      const preset = spec.presets[i - 1] ?? { values: {}, x: spec.x, y: spec.y, ranges: {} };
      spec.parameters.forEach((p, j) => {
        values[j] = preset.values[p.name] ?? p.value;
        p.range = preset.ranges[p.name];
      });
      variant = Math.max(0, levels.indexOf(preset.values[spec.variable]));
      [xMenu.value, yMenu.value, message.textContent] = [preset.x, preset.y, ""];
    });
    const outputs = spec.measures.map((name) => make("output", { "data-name": name, "aria-live": "off" }));
    const plot = make("svg", { role: "img" }), even = make("p", { class: "rm-even" });
    panel.replaceChildren(
      make("div", { class: "rm-menus" }, ...(spec.presets.length ? [presetLabel] : []), yLabel, xLabel),
      plot, even,
      make("dl", {}, ...outputs.map((output, i) => make("div", {}, make("dt", {}, spec.labels[i]), make("dd", {}, output)))),
      make("div", { class: "rm-controls" }, ...[size, ...controls].filter(Boolean).map((c) => c.row)),
      message,
    );

    function draw() {
      const spans = spec.parameters.map((p, i) => {
        const [low, high, step] = p.range ?? p.span;
        controls[i].show(values[i], Math.min(low, values[i]), Math.max(high, values[i]), step);
        return [Math.min(low, values[i]), Math.max(high, values[i])];
      });
      if (size) size.show(levels[variant], levels[0], levels.at(-1), 1);
      const here = evaluate(model().steps, values);
      model().measures.forEach((step, i) => {
        const digits = here.digits(step);
        outputs[i].value = digits >= 1 ? short(here.v[step], digits) : here.e[step] < 1e-6 ? "≈ 0" : "—";
        outputs[i].dataset.value = here.v[step];
      });
      curve(Number(xMenu.value), Number(yMenu.value), spans[xMenu.value]);
    }

    function curve(xi, yi, [low, high]) {
      const step = model().measures[yi], measure = spec.labels[yi], axis = spec.parameters[xi].label;
      const f = (x, sure = true) => {
        const point = values.map((old, j) => (j === xi ? x : old));
        if (fault(point)) return NaN;
        const found = evaluate(model().steps, point);
        return sure && found.digits(step) < 2 && !(found.e[step] < 1e-6) ? NaN : found.v[step];
      };
      const xs = Array.from({ length: 161 }, (_, i) => low + ((high - low) * i) / 160), ys = xs.map((x) => f(x));
      const roots = xs.slice(1).flatMap((b, i) => {
        if (!(ys[i] * ys[i + 1] < 0 || (ys[i + 1] === 0 && ys[i] * ys[i + 2] < 0))) return [];
        let a = xs[i];
        for (let k = 0; k < 50; k++) {
          const middle = (a + b) / 2;
          if (f(middle, false) * ys[i] > 0) a = middle; else b = middle;
        }
        return Math.abs(f(a, false)) <= Math.abs(ys[i]) ? [a] : []; // a pole is no crossing
      });
      const current = { ...Object.fromEntries(names.map((name, i) => [name, values[i]])), [spec.variable]: levels[variant] };
      const applies = ([quantity, , point]) => quantity === yi && names[xi] in point && point[names[xi]] >= low && point[names[xi]] <= high &&
        Object.entries(point).every(([name, value]) => name === names[xi] || Math.abs(value - current[name]) <= 1e-9 * Math.abs(value));
      const printed = spec.printed.filter(applies).map(([, value, point]) => [point[names[xi]], value]);

      const heights = [...ys, ...printed.map(([, y]) => y)].filter(Number.isFinite);
      let [bottom, top] = heights.length ? [Math.min(...heights), Math.max(...heights)] : [0, 1];
      const logarithmic = bottom > 0 && top > 100 * bottom, scale = logarithmic ? Math.log10 : (y) => y;
      [bottom, top] = [scale(bottom), scale(top)];
      const pad = Math.max((top - bottom) * 0.06, Math.abs(top) * 1e-5) || 1;
      [bottom, top] = [bottom - pad, top + pad];
      const width = Math.max(280, panel.clientWidth - 26), height = 260, left = 76, base = height - 42;
      const X = (x) => left + ((x - low) / (high - low)) * (width - left - 18);
      const Y = (y) => base - ((scale(y) - bottom) / (top - bottom)) * (base - 8);
      const text = (x, y, anchor, words, more) => make("text", { x, y, "text-anchor": anchor, ...more }, words);
      const dot = (x, y, kind) => (Number.isFinite(Y(y)) ? [make("circle", { cx: X(x), cy: Y(y), r: 4.5, class: kind })] : []);
      const levelsY = logarithmic ? ticks(bottom, top).filter(Number.isInteger).map((k) => 10 ** k) : ticks(bottom, top);
      const label = (y) => (y && (Math.abs(y) >= 1e6 || Math.abs(y) < 1e-4) ? Number(y.toPrecision(4)).toExponential() : short(y, 7));
      plot.setAttribute("viewBox", `0 0 ${width} ${height}`);
      plot.setAttribute("aria-label", `${measure} against ${axis}, from ${short(ys[0], 3)} to ${short(ys.at(-1), 3)}`);
      plot.replaceChildren(
        ...levelsY.flatMap((y) => [make("path", { d: `M${left} ${Y(y)}H${X(high)}`, class: y ? "rm-grid" : "rm-zero" }), text(left - 6, Y(y) + 4, "end", label(y))]),
        ...ticks(low, high).flatMap((x) => [make("path", { d: `M${X(x)} 8V${base}`, class: "rm-grid" }), text(X(x), base + 16, "middle", label(x))]),
        text((left + width) / 2, height - 6, "middle", axis),
        text(-base / 2, 12, "middle", measure, { transform: "rotate(-90)" }),
        make("path", { class: "rm-curve", d: xs.map((x, i) => (Number.isFinite(ys[i]) ? `${Number.isFinite(ys[i - 1]) ? "L" : "M"}${X(x)} ${Y(ys[i])}` : "")).join("") }),
        ...printed.flatMap(([x, y]) => dot(x, y, "rm-printed")),
        ...roots.map((x) => make("path", { class: "rm-root", d: `M${X(x) - 5} ${Y(0) - 5}l10 10m0 -10l-10 10` })),
        ...dot(values[xi], f(values[xi]), "rm-now"),
      );
      const crossing = roots.length ? `× ${measure} breaks even at ${axis} = ${roots.map((x) => short(x, 5)).join(", ")}.` : `${measure} does not cross zero in this range.`;
      even.textContent = `● the present values. ${printed.length ? "○ as printed. " : ""}${crossing}`;
      even.dataset.roots = JSON.stringify(roots);
    }
    draw();
    // A page may lay the panel out only later, as JupyterLab does.
    let drawnAt = panel.clientWidth;
    new ResizeObserver(() => {
      if (panel.clientWidth === drawnAt) return;
      drawnAt = panel.clientWidth;
      requestAnimationFrame(draw);
    }).observe(panel);
  }

  for (const panel of document.querySelectorAll(".rm-explorer:not([data-ready])")) {
    panel.dataset.ready = "yes";
    start(panel);
  }
})();
