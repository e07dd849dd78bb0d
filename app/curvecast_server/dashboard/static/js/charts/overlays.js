// What is painted beside uPlot's own series: shaded stretches, and marks on single values.

export const SHADE_OPACITY = 0.13;

const MARK_RADIUS = 3;

/** Each slot reaches half-way to its neighbours. */
export function paintShades(plot, { x, shades = [] }) {
  const { ctx, bbox } = plot;
  const edge = (k) => {
    if (k === 0 || k === x.length) return bbox.left + (k && bbox.width);
    return plot.valToPos((x[k - 1] + x[k]) / 2, "x", true);
  };
  ctx.save();
  ctx.globalAlpha = SHADE_OPACITY;
  for (const { colour, slots } of shades) {
    ctx.fillStyle = colourOf(colour);
    ctx.beginPath();
    for (const k of slots) ctx.rect(edge(k), bbox.top, edge(k + 1) - edge(k), bbox.height);
    ctx.fill();
  }
  ctx.restore();
}

/** A cross on each value; one that is off the scale gets an arrow at the edge. */
export function paintMarks(plot, { x, marks }) {
  if (!marks) return;
  const { ctx, bbox } = plot;
  const r = MARK_RADIUS * devicePixelRatio;
  ctx.save();
  Object.assign(ctx, { strokeStyle: colourOf(marks.colour), lineWidth: r / 2, lineCap: "round" });
  ctx.setLineDash([]);
  ctx.beginPath();
  const stroke = (...points) => points.forEach((to, k) => ctx[k ? "lineTo" : "moveTo"](...to));
  marks.values.forEach((value, k) => {
    if (value === null) return;
    const [left, wanted] = [plot.valToPos(x[k], "x", true), plot.valToPos(value, "y", true)];
    const top = Math.min(Math.max(wanted, bbox.top), bbox.top + bbox.height);
    const back = Math.abs(top - wanted) < 1 ? 0 : Math.sign(top - wanted) * r;
    if (back) {
      stroke([left - r, top + back], [left, top], [left + r, top + back]);
      stroke([left, top], [left, top + 4 * back]);
    } else {
      stroke([left - r, top - r], [left + r, top + r]);
      stroke([left - r, top + r], [left + r, top - r]);
    }
  });
  ctx.stroke();
  ctx.restore();
}

const colourOf = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`);
