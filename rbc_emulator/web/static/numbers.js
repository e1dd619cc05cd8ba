// Axes, and quantities in words.

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** About `count` round values from `low` to `high`. */
export function ticks(low, high, count) {
  const rough = (high - low) / Math.max(count, 1);
  if (!(rough > 0)) return [low];
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const values = [];
  for (let n = Math.ceil(low / step); n * step <= high + step / 1e6; n++) {
    values.push(Number((n * step).toPrecision(12)) + 0);
  }
  return values;
}

export const metres = (value) => (value == null ? "–" : `${Math.round(value)} m`);

export const kilometres = (value) => `${Number((value / 1000).toFixed(3))} km`;

export const kmh = (value) => (value == null ? "–" : `${Math.round(value)} km/h`);

export function clock(seconds) {
  const whole = Math.floor(seconds);
  const two = (value) => String(value).padStart(2, "0");
  return `${Math.floor(whole / 3600)}:${two(Math.floor(whole / 60) % 60)}:${two(whole % 60)}`;
}
