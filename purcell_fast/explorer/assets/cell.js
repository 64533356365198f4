// One value in the map's tooltip.
const shown = Number(value.toPrecision(5))
return is_flag ? (value ? "yes" : "no") : shown != 0 && Math.abs(shown) < 1e-4 ? shown.toExponential(1) : String(shown)
